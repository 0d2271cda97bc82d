"""What a homework notebook uses: each student's own numbers, and checks that give hints.

A check that fails raises `CheckFailed`, which a notebook shows as the hint alone.

Examples
--------
>>> from seir_course import homework as hw
>>> period = hw.Draw("hw01", "ana").number("period", 4, 8, step=0.5)
>>> hw.check_number("gamma", 1 / period, low=0, high=1)
>>> hw.passed(not_checked="its value")
The checks passed. Not checked: its value.
"""

from seir_course.homework._checks import (
    CheckFailed,
    check_call,
    check_close,
    check_number,
    passed,
    require,
)
from seir_course.homework._draws import Draw
from seir_course.homework._probes import evaluate, slopes

__all__ = [
    "CheckFailed",
    "Draw",
    "check_call",
    "check_close",
    "check_number",
    "evaluate",
    "passed",
    "require",
    "slopes",
]
