"""Small networks that score each band of a record, fitted so that right readings become likely."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from signals import Array

Layer = tuple[Array, Array]
Index = NDArray[np.intp]

#: Of the hidden layers, as src/detect/auto/decide/network.rs has them.
WIDTHS = (64, 32)
#: Records in each of Adam's steps, its greatest step, and the decay of the weights.
BATCH, STEP, DECAY = 128, 4e-3, 0.03
#: The noise on the standardised inputs, which keeps a fit from resting on fine detail.
JITTER = 0.1
#: The scatter of the prior's log odds, so that a probe's other runs learn to overturn a wrong lone reading.
PRIOR_SCATTER = 2.5


@dataclass
class Lessons:
    """A row for each band of each record."""

    inputs: Array
    #: Log odds that the scores are added to, and how right each reading is, from 0 to 1.
    prior: Array
    rightness: Array
    #: For each record: its first row, its rows, how right "laminar" is, and its weight.
    first: Index
    count: Index
    laminar: Array
    weight: Array


def fit(lessons: Lessons, steps: int, seed: int) -> list[Layer]:
    """Maximises the mean logarithm of the probability of being right. The layers take raw inputs."""
    rng = np.random.default_rng(seed)
    centre, scale = lessons.inputs.mean(axis=0, dtype=float), lessons.inputs.std(axis=0, dtype=float) + 1e-6
    inputs = ((lessons.inputs - centre) / scale).astype(np.float32)
    sizes = (inputs.shape[1], *WIDTHS, 2)
    weights = [rng.normal(0, a**-0.5, (a, b)).astype(np.float32) for a, b in zip(sizes, sizes[1:])]
    biases = [np.zeros(size, np.float32) for size in sizes[1:]]
    moments = [np.zeros((2, *numbers.shape), np.float32) for numbers in weights + biases]
    jitter = JITTER * rng.standard_normal((1 << 16, sizes[0]), np.float32)
    batches = rng.choice(lessons.first.size, (steps, BATCH), p=lessons.weight / lessons.weight.sum())
    has_prior = lessons.prior.any()
    for step, records in enumerate(batches):
        counts = lessons.count[records]
        starts, owner = np.cumsum(counts) - counts, np.repeat(np.arange(BATCH), counts)
        rows = (lessons.first[records] - starts)[owner] + np.arange(owner.size)
        values = [inputs[rows] + jitter[rng.integers(1 << 15) :][: rows.size]]
        for weight, bias in zip(weights[:2], biases):
            values.append(np.maximum(values[-1] @ weight + bias, 0))
        scores = values[-1] @ weights[2] + biases[2] + lessons.prior[rows]
        if has_prior:
            scores += (rng.normal(0, PRIOR_SCATTER, (BATCH, 2)) * (rng.random((BATCH, 1)) < 0.3))[owner]
        best = np.maximum.reduceat(scores.max(axis=1), starts).clip(0).astype(float)
        odds, rest = np.exp(scores - best[owner, None]), np.exp(-best)
        right = odds * lessons.rightness[rows]
        all_odds = np.add.reduceat(odds.sum(axis=1), starts) + rest
        right_odds = np.add.reduceat(right.sum(axis=1), starts) + rest * lessons.laminar[records] + 1e-300
        error = ((odds / all_odds[owner, None] - right / right_odds[owner, None]) / BATCH).astype(np.float32)
        error[np.abs(error) < 1e-12] = 0
        by_weight, by_bias = [], []
        for weight, value in zip(weights[::-1], values[::-1]):
            by_weight.append(value.T @ error)
            by_bias.append(error.sum(axis=0))
            error = (error @ weight.T) * (value > 0) if value is not values[0] else error
        pace = STEP * min(1, (step + 1) / 200) * (1 - step / steps)
        for numbers, slope, moment in zip(weights + biases, by_weight[::-1] + by_bias[::-1], moments):
            moment[0] += 0.1 * (slope + 1e-15 - moment[0])
            moment[1] += 0.01 * (slope**2 + 1e-20 - moment[1])
            numbers -= pace * (moment[0] / (np.sqrt(moment[1]) + 1e-7) + DECAY * numbers * (numbers.ndim == 2))
    first = weights[0] / scale[:, None]
    return [(first, biases[0] - centre @ first), *zip(weights[1:], biases[1:])]


def whitening(lessons: Lessons, share: float) -> Layer:
    """Mahalanobis's distance as a layer, scaled so that `share` of the records lie wholly within 1."""
    centre = lessons.inputs.mean(axis=0, dtype=float)
    scale = lessons.inputs.std(axis=0, dtype=float)
    variances, axes = np.linalg.eigh(np.corrcoef(lessons.inputs.T))
    weights = axes / np.sqrt(variances + JITTER**2) / scale[:, None]
    distances = np.linalg.norm((lessons.inputs - centre) @ weights, axis=1)
    weights /= np.quantile(np.maximum.reduceat(distances, lessons.first), share)
    return weights, -centre @ weights
