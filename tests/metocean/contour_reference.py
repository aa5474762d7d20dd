"""Sea-state models, and their support values by a second route.

Given the height, the period is lognormal, so the chance and the mean of
exceeding a line have closed forms. One integral over the height remains.
"""

import numpy as np
from scipy import optimize, special, stats

import relialib as rl

PARAMETERS = {
    "swell": (0.450, 1.580, 0.132, (0.010, 2.543, 0.032), (0.137, 0, 0)),
    "wind": (0.605, 0.867, 0.322, (0, 1.798, 0.134), (0.042, 0.224, -0.5)),
    "shetland": (
        2.259,
        1.285,
        0.701,
        (1.069, 0.898, 0.243),
        (0.025, 0.263, -0.148),
    ),
}
SEAS = {
    name: rl.SeaStateModel.weibull_lognormal(*parameters)
    for name, parameters in PARAMETERS.items()
}


def random_sea(seed):
    """A plausible climate; for odd seeds, with an exponentiated Weibull."""
    draw = np.random.default_rng(seed).uniform
    shape, mean = draw(0.8, 2.2), draw(0.4, 3.5)
    scale, power = mean / special.gamma(1 + 1 / shape), draw(0.03, 0.6)
    top = stats.weibull_min(shape, scale=scale).isf(1e-6)
    sea = rl.SeaStateModel.weibull_lognormal(
        scale,
        shape,
        max(draw(-0.3, 1), 0),
        (draw(0.7, 1.6), draw(0.6, 1.4) / top**power, power),
        (draw(0.005, 0.12), draw(0, 0.35), -draw(0, 1)),
    )
    if seed % 2:
        height = stats.exponweib(draw(0.7, 8), shape, scale=0.6 * scale)
        return rl.SeaStateModel(height, sea.log_mean, sea.log_std)
    return sea


def by_conditioning(sea, angles_deg, probability, nodes=12_001):
    """Rows of C and C̄ for u = (cos θ, sin θ) in the (period, Hs) plane."""
    reach = np.sqrt(special.ndtri(probability) ** 2 + 30)
    z = np.linspace(-reach, reach, nodes)
    weights = stats.norm.pdf(z) * (z[1] - z[0])
    tail = special.ndtr(-np.abs(z))
    h = np.where(z > 0, sea.hs.isf(tail), sea.hs.ppf(tail))
    mu, sigma = sea.log_mean(h), sea.log_std(h)
    mean_period = np.exp(mu + sigma**2 / 2)
    ring = rl.contour(sea, 1 / (8766 * probability), 1, "isorm")

    def solve(a, b):
        if a == 0:
            c = b * (sea.hs.isf if b > 0 else sea.hs.ppf)(probability)
            return c, c + weights @ np.maximum(b * h - c, 0) / probability
        side = np.sign(a)

        def score(c):
            limit = np.maximum((c - b * h) / a, 1e-300)
            return (mu - np.log(limit)) / sigma

        def miss(c):
            chance = weights @ special.ndtr(side * score(c))
            return np.log(chance / probability + 1e-300)

        span = a * ring.period + b * ring.hs
        c = optimize.brentq(miss, span.min(), span.max(), xtol=1e-7)
        d = score(c)
        excess = (b * h - c) * special.ndtr(side * d)
        excess += a * mean_period * special.ndtr(side * (d + sigma))
        return c, c + weights @ excess / probability

    pairs = map(solve, special.cosdg(angles_deg), special.sindg(angles_deg))
    return np.transpose(list(pairs))


def share_of_allowance(values, exact):
    """The largest error, over 0.2 % of the value or 0.01 if that is more."""
    allowed = np.maximum(0.002 * np.abs(exact), 0.01)
    return np.max(np.abs(values - exact) / allowed)
