"""Grade a class of hw01 on two cores: python tests/benchmarks/bench_grading.py [STUDENTS].

The target is 100 submissions in under 10 minutes, with memory that does not grow with the class.
"""

import os
import sys
import tempfile
import threading
import time
from pathlib import Path

import psutil

sys.path.insert(0, str(Path(__file__).parents[1]))
from homework_class import MASTERS, command, grades, hand_in, solved

from seir_course.homework._master import read_master


def sample_memory(out, peaks, finished):
    """Record the grader's peak memory, and that with its kernels, by notebooks finished."""
    grader = psutil.Process()
    while not finished.wait(0.5):
        try:
            own = grader.memory_info().rss
            total = own + sum(child.memory_info().rss for child in grader.children(recursive=True))
        except psutil.Error:  # a kernel has just ended
            continue
        peaks.append((len(list(out.glob(".grading/results/*.json"))), own, total))


def main(size):
    master = read_master(MASTERS / "hw01_sir.ipynb")
    with tempfile.TemporaryDirectory() as name:
        folder, out = Path(name, "in"), Path(name, "out")
        for number in range(size):
            hand_in(folder, f"s{number}", solved(master, f"s{number}"))
        peaks, finished = [], threading.Event()
        threading.Thread(target=sample_memory, args=(out, peaks, finished), daemon=True).start()
        started, before = time.perf_counter(), sum(os.times()[:4])
        command("grade", "hw01", folder, "--out", out, "--jobs", 2)
        elapsed, used = time.perf_counter() - started, sum(os.times()[:4]) - before
        finished.set()
        full = sum(row["score"] == row["max_score"] for row in grades(out).values())

    print(
        f"{full} of {size} earned full marks, in {elapsed:.0f} s ({used:.0f} s of processor time)"
    )
    for share in (0.25, 1):
        _, own, total = map(max, zip(*(p for p in peaks if p[0] <= share * size), strict=True))
        print(
            f"Peak memory up to notebook {share * size:.0f}: "
            f"grader {own / 1e6:.0f} MB, with its kernels {total / 1e6:.0f} MB"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100)
