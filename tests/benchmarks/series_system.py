"""series_system beside SciPy's multivariate normal, on 62 elements."""

import numpy as np
from scipy import integrate, special, stats

import relialib as rl
from tests.benchmarks.timing import best_time, report

ELEMENTS, BETA, SEEDS = 62, 4.5, 20


def exact(rho):
    """Given their common part, the elements are independent."""

    def fails(t):
        limit = (BETA - np.sqrt(rho) * t) / np.sqrt(1 - rho)
        any_fails = -np.expm1(ELEMENTS * special.log_ndtr(limit))
        return stats.norm.pdf(t) * any_fails

    return integrate.quad(fails, -10, 12, points=[3, 5], epsabs=0)[0]


def compare(rho):
    beta = np.full(ELEMENTS, BETA)
    correlation = np.where(np.eye(ELEMENTS), 1, rho)
    pf = exact(rho)
    runs = [rl.series_system(beta, correlation, seed=s) for s in range(SEEDS)]
    worst = max(abs(run.pf / pf - 1) for run in runs)
    report(
        f"rho = {rho}, worst error of {SEEDS} seeds",
        f"{worst:.2%}",
        "1%",
        worst < 0.01,
    )
    ours, _ = best_time(lambda: rl.series_system(beta, correlation))
    peer = stats.multivariate_normal(cov=correlation, seed=0)
    theirs, safe = best_time(lambda: peer.cdf(beta), repeats=1)
    report(
        f"rho = {rho}, speed",
        f"{theirs / ours:.0f} times SciPy's ({ours:.3f} s against "
        f"{theirs:.1f} s; its error was {(1 - safe) / pf - 1:+.1%})",
        "30 times",
        theirs / ours >= 30,
    )


if __name__ == "__main__":
    compare(0.5)
    compare(0.9)
