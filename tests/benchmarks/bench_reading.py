"""Time read_cases on 100 MB files, and measure its peak memory (on Linux and macOS).

The aim is under 15 s and 1.5 GB for each. Run: python tests/benchmarks/bench_reading.py
"""

import itertools
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

SIZE = 100_000_000
DATES = list(pd.date_range("2020-01-01", periods=1000).strftime("%d/%m/%Y"))

# A fresh process for each file, so that the peak memory is that file's alone.
MEASURE = """
import sys, time
from seir_course.data import read_cases
start = time.process_time()
cases = read_cases(sys.argv[1], {arguments})
print(f"{{len(cases)}} dates, {{time.process_time() - start:.1f}} s of CPU time", end="")
if sys.platform != "win32":
    import resource
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(f", {{peak * (1 if sys.platform == 'darwin' else 1024) / 1e9:.2f}} GB", end="")
print()
"""


def long_lines(rng):
    yield "date,place,cases,deaths\n"
    for place in itertools.count():
        for date in DATES:
            yield f"{date},Town {place},{rng.randrange(100_000)},{rng.randrange(100)}\n"


def decimal_lines(rng):
    yield f"date,place,cases,{','.join(f'rate {n}' for n in range(30))}\n"
    for place in itertools.count():
        for date in DATES:
            rates = ",".join(f"{1000 * rng.random():.3f}" for _ in range(30))
            yield f"{date},Town {place},{rng.randrange(1000)},{rates}\n"


def wide_lines(rng):
    yield f"place,{','.join(DATES)}\n"
    counts = [str(count) for count in range(1000)]
    for place in itertools.count():
        yield f"Town {place},{','.join(rng.choices(counts, k=len(DATES)))}\n"


def case_lines(rng):
    yield "id,onset,place,age\n"
    for case in itertools.count():
        yield f"c{case},{rng.choice(DATES)},Town {rng.randrange(50)},{rng.randrange(90)}\n"


FILES = {
    "long, one place": (long_lines, "'cases', 'Town 7'"),
    "long, summed": (long_lines, "'cases', repeated='sum'"),
    "many decimal columns": (decimal_lines, "'cases', 'Town 7'"),
    "wide, one place": (wide_lines, "where='Town 7'"),
    "wide, summed": (wide_lines, "repeated='sum'"),
    "one row a case": (case_lines, "where='Town 7', repeated='count'"),
}


def main():
    with tempfile.TemporaryDirectory() as folder:
        for title, (lines, arguments) in FILES.items():
            path = Path(folder, f"{lines.__name__}.csv")
            if not path.exists():
                write(path, lines(random.Random(1)))
            print(f"{title}: ", end="", flush=True)
            code = MEASURE.format(arguments=arguments)
            subprocess.run([sys.executable, "-c", code, path], check=True)


def write(path, lines):
    written = 0
    with path.open("w", encoding="utf-8") as file:
        while written < SIZE:
            written += file.write(next(lines))


if __name__ == "__main__":
    main()
