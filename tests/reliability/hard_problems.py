"""Limit states that defeat one method or another, with exact answers.

Each is a function of independent standard normal variables.
"""

import json
from pathlib import Path

import numpy as np
from scipy import integrate, stats

import relialib as rl

COLLECTION = (
    Path(__file__).parents[3] / "shared/data/reliability_problems.json"
)
tail = stats.norm.sf


def collection():
    """The TNO challenge's problems, as {name: (g, model, pf)}."""

    def marginal(entry):
        keys = {"uniform": ["lower", "upper"], "exponential": ["mean"]}
        given = keys.get(entry["family"], ["mean", "std"])
        return getattr(rl, entry["family"])(*(entry[key] for key in given))

    return {
        problem["name"]: (
            eval(f"lambda x: {problem['g']}", {"np": np}),
            rl.Joint([marginal(entry) for entry in problem["marginals"]]),
            problem["pf"],
        )
        for problem in json.loads(COLLECTION.read_text())
    }


def standard(dim):
    return rl.Joint([rl.normal(0, 1)] * dim)


def over_normal(function):
    """The expectation of a function of one standard normal variable."""
    u = np.linspace(-12, 12, 48_001)
    return integrate.trapezoid(function(u) * stats.norm.pdf(u), u)


def any_of(*probabilities):
    return -np.expm1(np.log1p(-np.array(probabilities)).sum())


def oblique(x, count):
    """Independent standard normal combinations of all the variables."""
    matrix = np.random.default_rng(1).standard_normal((len(x), count))
    return np.linalg.qr(matrix)[0].T @ x


def diagonal(x):
    return x.sum(axis=0) / np.sqrt(len(x))


def ball(x, centre, radius):
    return np.linalg.norm(x.T - centre, axis=-1) - radius


def in_ball(centre, radius):
    return stats.ncx2.cdf(radius**2, len(centre), np.dot(centre, centre))


_PROBLEMS = {
    "one variable": (1, lambda x: 4 - x[0], tail(4)),
    "both tails": (1, lambda x: 5 - abs(x[0]), 2 * tail(5)),
    "plane at 1e-12": (5, lambda x: 7 - diagonal(x), tail(7)),
    "plane at 1e-23": (3, lambda x: 10 - diagonal(x), tail(10)),
    "plane in 300": (300, lambda x: 4.5 - diagonal(x), tail(4.5)),
    "nearly certain": (4, lambda x: diagonal(x) - 4, 1 - tail(4)),
    "two sides in 100": (100, lambda x: 5 - abs(diagonal(x)), 2 * tail(5)),
    "outside a circle": (2, lambda x: 36 - (x**2).sum(0), np.exp(-18)),
    "outside a sphere in 10": (
        10,
        lambda x: 50 - (x**2).sum(0),
        stats.chi2.sf(50, 10),
    ),
    "outside a sphere in 100": (
        100,
        lambda x: 180 - (x**2).sum(0),
        stats.chi2.sf(180, 100),
    ),
    "inside a sphere in 30": (
        30,
        lambda x: (x**2).sum(0) - 6,
        stats.chi2.cdf(6, 30),
    ),
    "series of 20": (
        10,
        lambda x: 4.5 - abs(x).max(0),
        any_of(*[2 * tail(4.5)] * 10),
    ),
    "series of 100": (
        100,
        lambda x: 4.5 - x.max(0),
        any_of(*[tail(4.5)] * 100),
    ),
    "oblique series of 12": (
        50,
        lambda x: 4.5 - oblique(x, 12).max(0),
        any_of(*[tail(4.5)] * 12),
    ),
    "oblique series of 160": (
        80,
        lambda x: 4.5 - abs(oblique(x, 80)).max(0),
        any_of(*[2 * tail(4.5)] * 80),
    ),
    "common load on 30": (
        31,
        lambda x: 6 + x[1:].min(0) - x[0],
        over_normal(lambda s: -np.expm1(30 * stats.norm.logcdf(6 - s))),
    ),
    "parallel of 5": (5, lambda x: 2 - x.min(0), tail(2) ** 5),
    "parallel of 20": (20, lambda x: -x.min(0), 0.5**20),
    "oblique parallel of 3": (
        40,
        lambda x: 2.2 - oblique(x, 3).min(0),
        tail(2.2) ** 3,
    ),
    "three out of ten": (
        10,
        lambda x: 2.7 - np.sort(x, axis=0)[-3],
        stats.binom.sf(2, 10, tail(2.7)),
    ),
    "count of failed members": (
        10,
        lambda x: 4 - (x > 2).sum(0),
        stats.binom.sf(3, 10, tail(2)),
    ),
    "mixed units": (
        2,
        lambda x: np.minimum(6 - x[0], 1e6 * (4.5 - x[1])),
        any_of(tail(6), tail(4.5)),
    ),
    "mixed units in 60": (
        60,
        lambda x: ([1, 1e3, 1e6] * ([5, 4.8, 4.6] - oblique(x, 3).T)).min(1),
        any_of(tail(5), tail(4.8), tail(4.6)),
    ),
    "cliff": (
        6,
        lambda x: np.where(x[1] < -4.3, -1, 5 - x[0]),
        any_of(tail(4.3), tail(5)),
    ),
    "cliff in 30": (
        30,
        lambda x: np.where(diagonal(x[1:]) > 4.3, -1, 4.5 - x[0]),
        any_of(tail(4.3), tail(4.5)),
    ),
    "pass or fail": (3, lambda x: 1.0 * (diagonal(x) < 5), tail(5)),
    "pass or fail in 40": (40, lambda x: 1.0 * (diagonal(x) < 4.5), tail(4.5)),
    "staircase": (8, lambda x: np.ceil(5 - diagonal(x)), tail(5)),
    "staircase in 200": (200, lambda x: np.ceil(8 - 2 * diagonal(x)), tail(4)),
    "capped": (4, lambda x: np.minimum(4.5 - diagonal(x), 0.5), tail(4.5)),
    "thin slab": (
        6,
        lambda x: abs(diagonal(x) - 3) - 0.002,
        tail(2.998) - tail(3.002),
    ),
    "thin ring": (
        2,
        lambda x: abs(np.hypot(*x) - 4) - 0.01,
        np.exp(-(3.99**2) / 2) - np.exp(-(4.01**2) / 2),
    ),
    "islands": (
        3,
        lambda x: np.minimum(
            ball(x, [3, 0, 1], 0.3), ball(x, [-2, 2, 0], 0.2)
        ),
        in_ball([3, 0, 1], 0.3) + in_ball([-2, 2, 0], 0.2),
    ),
    "island and plane": (
        2,
        lambda x: np.minimum(100 * ball(x, [-3, 1], 0.15), 4 - x[0]),
        in_ball([-3, 1], 0.15) + tail(4),
    ),
    "ripples": (
        2,
        lambda x: 5 + np.sin(6 * x[0]) - x[1],
        over_normal(lambda u: tail(5 + np.sin(6 * u))),
    ),
    "concave in 20": (
        20,
        lambda x: 8 - 0.1 * (x[1:] ** 2).sum(0) - x[0],
        over_normal(lambda u: stats.chi2.sf(80 - 10 * u, 19)),
    ),
    "saddle in 100": (
        100,
        lambda x: 4 + 1.25 * (x[0] - x[1]) ** 2 - diagonal(x),
        over_normal(lambda u: tail(4 + 2.5 * u**2)),
    ),
}
HARD = {
    name: (g, standard(dim), float(pf))
    for name, (dim, g, pf) in _PROBLEMS.items()
}
