"""Small networks that score each band of a record, fitted so that right hypotheses become likely.

The gradient is ten lines, and a test holds it to finite differences. A library that derives it would be no shorter.
"""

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
#: The scatter of the prior's log odds, and the share of the records that get it, so that a probe's other runs learn
#: to overturn a wrong lone verdict.
PRIOR_SCATTER, SCATTERED = 2.5, 0.3


@dataclass
class TrainingSet:
    #: A row for each band of each record.
    inputs: Array
    #: For each hypothesis: the log odds that its score is added to, and how right it is, from 0 to 1.
    prior: Array
    rightness: Array
    #: For each record: its first row, its rows, how right "laminar" is, and its weight.
    first: Index
    count: Index
    laminar: Array
    weight: Array


def forward(layers: list[Layer], inputs: Array) -> list[Array]:
    """The inputs, the values of each hidden layer, and the scores."""
    values = [inputs]
    for weights, bias in layers[:-1]:
        values.append(np.maximum(values[-1] @ weights + bias, 0))
    return [*values, values[-1] @ layers[-1][0] + layers[-1][1]]


def backward(layers: list[Layer], values: list[Array], slope: Array) -> list[Array]:
    """From the slope of the loss against the scores, its slope against each layer's weights and bias in turn."""
    slopes: list[Array] = []
    for depth in reversed(range(len(layers))):
        slopes[:0] = [values[depth].T @ slope, slope.sum(axis=0)]
        slope = (slope @ layers[depth][0].T) * (values[depth] > 0) if depth else slope
    return slopes


def loss(scores: Array, rightness: Array, laminar: Array, counts: Index) -> tuple[float, Array]:
    """Minus the mean logarithm of the probability of being right, and its slope against the scores."""
    starts, record = np.cumsum(counts) - counts, np.repeat(np.arange(counts.size), counts)
    best = np.maximum.reduceat(scores.ravel(), starts * scores.shape[1]).clip(0).astype(float)
    odds, rest = np.exp(scores - best[record, None]), np.exp(-best)
    right = odds * rightness
    all_odds = np.add.reduceat(odds.ravel(), starts * scores.shape[1]) + rest
    right_odds = np.add.reduceat(right.ravel(), starts * scores.shape[1]) + rest * laminar + 1e-300
    slope = (odds / all_odds[record, None] - right / right_odds[record, None]) / counts.size
    # Denormal numbers would slow the products a hundredfold.
    slope[np.abs(slope) < 1e-12] = 0
    return float(np.log(all_odds / right_odds).mean()), slope.astype(scores.dtype)


def fit(training: TrainingSet, steps: int, seed: int) -> list[Layer]:
    """By Adam's method. The layers take raw inputs."""
    rng = np.random.default_rng(seed)
    centre, scale = training.inputs.mean(axis=0, dtype=float), training.inputs.std(axis=0, dtype=float) + 1e-6
    inputs = (training.inputs - centre.astype(np.float32)) / scale.astype(np.float32)
    sizes = (inputs.shape[1], *WIDTHS, training.prior.shape[1])
    layers: list[Layer] = [
        (rng.normal(0, a**-0.5, (a, b)).astype(np.float32), np.zeros(b, np.float32)) for a, b in zip(sizes, sizes[1:])
    ]
    parameters = [numbers for layer in layers for numbers in layer]
    moments = [np.zeros((2, *numbers.shape), np.float32) for numbers in parameters]
    jitter = JITTER * rng.standard_normal((1 << 14, sizes[0]), np.float32)
    batches = rng.choice(training.first.size, (steps, BATCH), p=training.weight / training.weight.sum())
    has_prior = training.prior.any()
    for step, records in enumerate(batches):
        counts = training.count[records]
        rows = np.repeat(training.first[records] - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
        values = forward(layers, inputs.take(rows, 0) + jitter[rng.integers(1 << 13) :][: rows.size])
        scores = values.pop()
        if has_prior:
            scatter = rng.normal(0, PRIOR_SCATTER, (BATCH, sizes[-1])) * (rng.random((BATCH, 1)) < SCATTERED)
            scores += training.prior.take(rows, 0) + np.repeat(scatter, counts, 0)
        _, slope = loss(scores, training.rightness.take(rows, 0), training.laminar[records], counts)
        pace = STEP * min(1, (step + 1) / 200) * (1 - step / steps)
        for numbers, by_numbers, moment in zip(parameters, backward(layers, values, slope), moments):
            moment[0] += 0.1 * (by_numbers + 1e-15 - moment[0])
            moment[1] += 0.01 * (by_numbers**2 + 1e-20 - moment[1])
            numbers -= pace * (moment[0] / (np.sqrt(moment[1]) + 1e-7) + DECAY * numbers * (numbers.ndim == 2))
    first = layers[0][0] / scale[:, None]
    return [(first, layers[0][1] - centre @ first), *layers[1:]]


def probabilities(networks: list[list[Layer]], inputs: Array, prior: Array | float) -> Array:
    """Of each hypothesis in each band of one record. The rest is that of a laminar record."""
    odds = np.exp([forward(layers, inputs)[-1] + prior for layers in networks])
    return (odds / (1 + odds.sum(axis=(1, 2), keepdims=True))).mean(axis=0)


def whitening(training: TrainingSet, share: float) -> Layer:
    """Mahalanobis's distance as a layer, scaled so that `share` of the records lie wholly within 1."""
    inputs = training.inputs[np.repeat(training.weight > 0, training.count)]
    centre, scale = inputs.mean(axis=0, dtype=float), inputs.std(axis=0, dtype=float)
    variances, axes = np.linalg.eigh(np.corrcoef(inputs.T))
    weights = axes / np.sqrt(variances + JITTER**2) / scale[:, None]
    distances = np.maximum.reduceat(np.linalg.norm((training.inputs - centre) @ weights, axis=1), training.first)
    weights /= np.quantile(distances[training.weight > 0], share)
    return weights, -centre @ weights
