"""Fitting a mixture to failure points, at several resolutions at once.

No number of clusters is chosen. Coarse and fine clusterings all go into the
mixture, and `Mixture.reweighted` lets fresh points decide between them.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from relialib._types import Array
from relialib.reliability._mixture import Component, Mixture

_CLUSTERS = (3, 8, 20, 50)
_MOST_POINTS = 800  # that the clustering looks at


def effective_size(weights: Array) -> float:
    weights = weights / weights.max()
    return float(weights.sum() ** 2 / (weights @ weights))


def fit(
    u: Array, weights: Array, worth: float, rng: np.random.Generator
) -> Mixture:
    """Fit weighted points, each worth this much of an independent one."""
    points = np.ascontiguousarray(u.T)
    weights = _tempered(weights)
    components, shares = [], []
    for labels in _clusterings(points, weights, worth, rng):
        for label in np.unique(labels):
            members = labels == label
            if (share := weights[members].sum()) > 1e-4:
                own = weights[members] / share
                components.append(_component(points[members], own, worth))
                shares.append(share)
    return Mixture(components, np.array(shares))


def _tempered(weights: Array) -> Array:
    """Flatten the weights until a tenth of the points count."""
    weights = weights / weights.max()
    for _ in range(30):
        if effective_size(weights) >= weights.size / 10:
            break
        weights = weights**0.8
    return np.asarray(weights / weights.sum())


def _clusterings(
    points: Array, weights: Array, worth: float, rng: np.random.Generator
) -> Iterator[Any]:
    size, dim = points.shape
    yield np.zeros(size, dtype=int)
    drawn = points[rng.choice(size, min(size, _MOST_POINTS), p=weights)]
    for clusters in _CLUSTERS:
        if clusters <= worth * effective_size(weights) / 2:
            yield _nearest(points, _k_means(drawn, clusters, rng))
    # Among many variables, distances hide one that stands out by itself.
    extreme = np.abs(points).argmax(axis=1)
    peak = points[np.arange(size), extreme]
    if dim > 5 and weights @ np.abs(peak) > math.sqrt(2 * math.log(dim)):
        yield 2 * extreme + (peak > 0)


def _nearest(points: Array, centres: Array) -> Any:
    return (points @ centres.T - (centres**2).sum(axis=1) / 2).argmax(axis=1)


def _k_means(points: Array, clusters: int, rng: np.random.Generator) -> Array:
    """Lloyd's iteration from the spread-out start of k-means++."""
    squares = (points**2).sum(axis=1)
    chosen, gaps = [0], np.full(len(points), np.inf)
    for draw in rng.random(clusters - 1):
        last = chosen[-1]
        apart = squares - 2 * points @ points[last] + squares[last]
        gaps = np.minimum(gaps, np.abs(apart))
        running = gaps.cumsum()
        chosen.append(int(running.searchsorted(draw * running[-1])))
    centres = points[chosen]
    for _ in range(6):
        labels = _nearest(points, centres)
        members = (labels == np.unique(labels)[:, None]).astype(float)
        centres = members @ points / members.sum(axis=1, keepdims=True)
    return centres


def _component(points: Array, weights: Array, worth: float) -> Component:
    """A cluster's normal density, with no more detail than it supports."""
    dim = points.shape[1]
    size = max(1.0, worth / (weights @ weights))
    mean = weights @ points
    if size > 2 * dim:
        centred = (points - mean) * np.sqrt(weights)[:, None]
        variances, vectors = np.linalg.eigh(centred.T @ centred)
        # Noise alone spreads eigenvalues this far (Marchenko and Pastur).
        spread = np.sqrt(np.abs(variances) / max(variances[dim // 2], 1e-12))
        own = np.abs(spread - 1) > 1.3 * math.sqrt(dim / size)
        own[dim // 2] = False
        axes = vectors.T[own]
        variances = np.append(variances[own], variances[~own].mean())
        return Component.with_twin(mean, axes, variances * (1 + 2 / size))
    if dim > 5:
        mean = _denoised(mean, 1 / size)
    if size < 2 or dim == 1 or not mean.any():
        return Component.round(mean)
    axis = mean / np.linalg.norm(mean)
    along = weights @ ((points - mean) @ axis) ** 2
    across = (weights @ ((points - mean) ** 2).sum(axis=1) - along) / (dim - 1)
    variances = np.array([along * (1 + 4 / size), across * (1 + 1 / size)])
    return Component.with_twin(mean, axis[None, :], variances)


def _denoised(mean: Array, noise: float) -> Array:
    """Keep the entries that stand out; shrink the rest (James and Stein)."""
    small = mean**2 < 2 * math.log(2 * mean.size) * noise
    power = float(mean[small] @ mean[small])
    factor = max(0.0, 1 - small.sum() * noise / power) if power else 0.0
    return np.where(small, factor * mean, mean)
