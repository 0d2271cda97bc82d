"""How the benchmarks measure."""

import math
import time
import tracemalloc


def race(*jobs, rounds=5):
    """Return each job's best CPU time and its result. They take turns, so a busy spell hits all."""
    best, results = [math.inf] * len(jobs), [None] * len(jobs)
    for _ in range(rounds):
        for i, job in enumerate(jobs):
            start = time.process_time()
            results[i] = job()
            best[i] = min(best[i], time.process_time() - start)
    return best, results


def peak_memory(job):
    """Return the most bytes that the job holds at once."""
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak
