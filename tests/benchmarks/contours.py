"""Contours: accuracy against quadrature, and speed beside virocon.

Run as ``python -m tests.benchmarks.contours``. It takes a few minutes, and
virocon needs about 2 GB.
"""

import subprocess
import sys
import time

import numpy as np

import relialib as rl
from tests.benchmarks.timing import best_time, report
from tests.metocean.contour_reference import (
    PARAMETERS,
    SEAS,
    by_conditioning,
    random_sea,
    share_of_allowance,
)

YEARS = (1, 25, 100, 10_000)
RANDOM_SEAS = 30


def virocon_model(name):
    import virocon

    scale, shape, location, mu, sigma = PARAMETERS[name]

    def log_mean(x, a=mu[0], b=mu[1], c=mu[2]):
        return a + b * x**c

    def log_std(x, a=sigma[0], b=sigma[1], c=sigma[2]):
        return a + b * np.exp(c * x)

    period = {
        "distribution": virocon.LogNormalDistribution(),
        "conditional_on": 0,
        "parameters": {
            "mu": virocon.DependenceFunction(log_mean),
            "sigma": virocon.DependenceFunction(log_std),
        },
    }
    height = virocon.WeibullDistribution(scale, shape, location)
    return virocon.GlobalHierarchicalModel([{"distribution": height}, period])


def memory():
    program = (
        "import resource, relialib as rl;"
        f"sea = rl.SeaStateModel.weibull_lognormal(*{PARAMETERS['wind']});"
        "rl.contour(sea);"
        "print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
    )
    peak = int(subprocess.check_output([sys.executable, "-c", program]))
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    report(
        "peak memory of the process",
        f"{megabytes:.0f} MB",
        "under 200 MB",
        megabytes < 200,
    )


def accuracy():
    cases = [(sea, years) for sea in SEAS.values() for years in YEARS]
    cases += [(random_sea(s), 10 ** (s % 5)) for s in range(RANDOM_SEAS)]
    worst = 0
    for sea, years in cases:
        rings = [rl.contour(sea, years, 1, m) for m in ("direct", "buffered")]
        exact = by_conditioning(sea, rings[0].angle_deg, rings[0].probability)
        values = np.array([ring.support for ring in rings])
        worst = max(worst, share_of_allowance(values, exact))
    report(
        f"largest error in {len(cases)} cases of 360 directions",
        f"{worst:.1%} of the allowance",
        "0.2 %, or 0.01 near zero",
        worst <= 1,
    )


def growth():
    def seconds(years):
        started = time.process_time()
        for sea in SEAS.values():
            rl.contour(sea, years)
        return (time.process_time() - started) / len(SEAS)

    # In turns, so that a change in the machine's load touches all alike.
    times = np.min([list(map(seconds, YEARS)) for _ in range(20)], axis=0)
    report(
        f"CPU time for return periods of {YEARS} years",
        ", ".join(f"{1000 * each:.0f} ms" for each in times),
        "no growth, to within 10 %",
        max(times[1:]) < 1.1 * times[0],
    )


def speed():
    try:
        from virocon import DirectSamplingContour
    except ImportError:
        print("skip  speed beside virocon, which is not installed")
        return
    model = virocon_model("wind")
    ours, ring = best_time(lambda: rl.contour(SEAS["wind"]))
    theirs, _ = best_time(
        lambda: DirectSamplingContour(model, ring.probability), repeats=1
    )
    report(
        "wind sea, 25 years, 360 directions, beside virocon's defaults",
        f"{theirs / ours:.0f} times faster ({ours:.3f} s and {theirs:.1f} s)",
        "200 times",
        theirs / ours >= 200,
    )


if __name__ == "__main__":
    memory()  # first, since a child starts from its parent's peak
    accuracy()
    growth()
    speed()
