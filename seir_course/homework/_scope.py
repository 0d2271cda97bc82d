"""Run tests beside a student's answers. This is imported in the kernel that is being graded."""

import builtins
from typing import Any


class Scope:
    """Remembers the names that the set-up cells made, which a student may later overwrite."""

    def __init__(self, namespace: dict[str, Any]) -> None:
        self.namespace = namespace
        self.given = dict(namespace)

    def restore(self) -> None:
        self.namespace.update(self.given)

    def test(self, source: str, name: str = "<checks>") -> None:
        # A copy, so that the tests' own variables never reach the next answer.
        exec(compile(source, name, "exec"), self.namespace | vars(builtins) | self.given)
