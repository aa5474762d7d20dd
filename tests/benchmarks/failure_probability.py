"""Accuracy and coverage of failure_probability over many seeds.

Usage: python -m tests.benchmarks.failure_probability [SEEDS [MAX_CALLS]]

The targets concern the sixteen problems of the TNO challenge. The project's
own hard problems follow, to show where the method's accuracy runs out.
"""

import sys

import numpy as np

import relialib as rl
from tests.benchmarks.timing import report
from tests.reliability.hard_problems import COLLECTION, HARD, collection


def survey(problems, seeds, max_calls):
    """For each problem and seed: within 10 %, and inside the interval."""
    close, covered = [], []
    for name, (g, model, pf) in problems.items():
        runs = [
            rl.failure_probability(g, model, max_calls, seed, progress=False)
            for seed in range(seeds)
        ]
        assert all(run.calls <= max_calls for run in runs)
        errors = np.array([abs(run.pf - pf) for run in runs]) / min(pf, 1 - pf)
        close.append(errors <= 0.1)
        covered.append([r.interval[0] <= pf <= r.interval[1] for r in runs])
        print(
            f"{name:26} pf {pf:.2e}  median error {np.median(errors):6.1%}  "
            f"worst {errors.max():6.1%}  covered {sum(covered[-1])}/{seeds}",
            flush=True,
        )
    return np.array(close), np.array(covered)


def main(seeds=10, max_calls=50_000):
    if COLLECTION.exists():
        close, covered = survey(collection(), seeds, max_calls)
        share = close.all(axis=0).mean()
        what = "seeds with all 16 within 10 %"
        report(what, f"{share:.0%}", "90%", share >= 0.9)
        share = covered.mean()
        report("intervals that cover", f"{share:.1%}", "90%", share >= 0.9)
    else:
        print(f"The sixteen problems are skipped: {COLLECTION} is absent")
    close, covered = survey(HARD, seeds, max_calls)
    print(
        f"{len(HARD)} hard problems: {close.mean():.1%} of runs within 10 %, "
        f"{covered.mean():.1%} covered"
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
