"""Timing and verdicts for the benchmarks, which are scripts, not tests."""

import time


def best_time(function, repeats=5):
    """The shortest of several runs in seconds, and the last result."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = function()
        times.append(time.perf_counter() - started)
    return min(times), result


def report(what, measured, target, met):
    print(f"{'met ' if met else 'MISS'}  {what}: {measured} (target {target})")
