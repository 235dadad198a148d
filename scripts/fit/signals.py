"""Building blocks of synthetic signals. Frequencies are in cycles a sample, and lengths in samples.

The ranges here and in synthetic.py are meant to be wider than any one laboratory's.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft, signal

Array = NDArray[np.floating]
Mask = NDArray[np.bool_]
Spectrum = Callable[[Array], Array]


class Random:
    def __init__(self, *seed: int) -> None:
        self.rng = np.random.default_rng(seed)

    def even(self, low: float, high: float) -> float:
        return float(self.rng.uniform(low, high))

    def log(self, low: float, high: float) -> float:
        return float(np.exp(self.rng.uniform(np.log(low), np.log(high))))

    def chance(self, probability: float) -> bool:
        return bool(self.rng.random() < probability)

    def pick(self, *values: float) -> float:
        return values[self.rng.integers(len(values))]

    def scatter(self, decibels: float) -> float:
        return float(10 ** (decibels * self.rng.normal() / 20))


def low_pass(f: Array, corner: float, order: float) -> Array:
    """The power response of a Butterworth filter."""
    return 1 / (1 + np.minimum(f / corner, 10 ** (15 / order)) ** (2 * order))


def unit(x: Array) -> Array:
    x = x - x.mean()
    return x / (x.std() + 1e-30)


def stretches(mask: Mask) -> list[list[int]]:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return [[int(start), int(end)] for start, end in edges.reshape(-1, 2)]


@dataclass
class Maker:
    """Makes signals of one length and of unit variance."""

    random: Random
    length: int

    def frequencies(self) -> Array:
        return (np.arange(self.length // 2 + 1).clip(1) / self.length).astype(np.float32)

    def white(self) -> Array:
        return self.random.rng.standard_normal(self.length, np.float32)

    def shaped(self, x: Array, power: Spectrum) -> Array:
        return unit(fft.irfft(fft.rfft(x - x.mean()) * np.sqrt(power(self.frequencies())), self.length))

    def coloured(self, power: Spectrum) -> Array:
        amplitudes = np.sqrt(power(self.frequencies()))
        # Most spectra die away early, and drawing the phasors is most of the cost.
        amplitudes = amplitudes[: max(np.flatnonzero(amplitudes >= 1e-6 * amplitudes.max())[-1] + 1, 2)]
        phasors = self.random.rng.standard_normal(2 * amplitudes.size, np.float32).view(np.complex64)
        return unit(fft.irfft(phasors * amplitudes, self.length))

    def swelling(self, decibels: float, corner: float) -> Array:
        """A log-normal amplitude that changes at up to `corner`."""
        return np.exp(np.float32(decibels / 8.686) * self.coloured(lambda f: low_pass(f, corner, 2)))

    def cascade(self, power: Spectrum, outer: float, inner: float, decibels: float) -> Array:
        """Noise whose finer scales swell and fade the more, as under a chain of multipliers."""
        spectrum, f = fft.rfft(self.coloured(power)), self.frequencies()
        middle = (outer * inner) ** 0.5
        slow = self.swelling(decibels, outer / 2)
        large, fine = low_pass(f, outer, 2), 1 - low_pass(f, middle, 2)
        parts = [fft.irfft(spectrum * share, self.length) for share in (large, 1 - large - fine, fine)]
        return unit(parts[0] + slow * (parts[1] + self.swelling(decibels, middle / 2) * parts[2]))

    def twisted(self, x: Array, angle: float) -> Array:
        """`x` with each phase moved by `angle`, which turns peaks into fronts."""
        return unit(fft.irfft(fft.rfft(x - x.mean()) * np.complex64(np.exp(1j * angle)), self.length))

    def steepened(self, x: Array, scale: float, strength: float) -> Array:
        """`x` carried along by itself, which makes its rises unlike its falls."""
        smooth = self.shaped(x, lambda f: low_pass(f, scale, 2))
        shift = strength * smooth / np.diff(smooth).std()
        fine = fft.irfft(fft.rfft(x), 4 * self.length)
        places = 4 * (np.arange(self.length) + shift)
        below = np.floor(places).astype(int)
        p = (places - below).astype(np.float32)
        a, b, c, d = (fine.take(below + i, mode="wrap") for i in (-1, 0, 1, 2))
        return unit(p * (p - 1) * (d * (p + 1) - a * (p - 2)) / 6 + (p + 1) * (p - 2) * (b * (p - 1) - c * p) / 2)

    def strikes(self, chance: float) -> Array:
        hits = self.random.rng.random(self.length, np.float32) < chance
        hits[self.random.rng.integers(self.length)] = True
        return hits * self.random.rng.standard_exponential(self.length, np.float32)

    def tone(self, frequency: float, wander: float, harmonics: int, fall: float) -> Array:
        pace = frequency / self.random.log(8, 80)
        drift = self.coloured(lambda f: low_pass(f, pace, 2)).astype(float)
        turns = np.cumsum(frequency * (1 + wander * drift))
        phase = (2 * np.pi * (turns % 1)).astype(np.float32)
        waves = [fall**k * np.sin((k + 1) * phase + self.random.even(0, 6.3)) for k in range(harmonics)]
        return unit(np.sum(waves, axis=0))

    def spots(self, share: float, length: float, pattern: str) -> Mask:
        """Turbulent for about `share` of the time, in bursts that are about `length` long when rare."""
        rng, mask = self.random.rng, np.full(self.length, share == 1)
        if share in (0, 1):
            return mask
        if length < 2:
            # Each sample meets another burst or gap.
            return rng.random(self.length) < share
        if pattern == "ramp":
            # The speed drifts through transition, so spots crowd towards one end.
            places = (np.arange(0, self.length, int(length)) / self.length - 1 + share) / rng.uniform(0.005, 0.1)
            on = np.repeat(rng.logistic(size=places.size) < places, int(length))[: self.length]
            return on[:: rng.choice([1, 1, -1])]
        if pattern == "wakes":
            # Below this share, bursts keep their length, and either come less often or miss some cycles.
            duty, shape = max(share, rng.uniform(0.1, 0.45)), self.random.pick(25, 100, 1e4)
            period = length / min(duty, 0.5) * (1 if share < 0.5 else rng.uniform(1, 2))
            starts = np.arange(-rng.uniform(0, period), self.length, period)
            starts += rng.uniform(0, 0.08) * period * rng.normal(size=starts.size)
            lengths = (
                duty * period * rng.gamma(shape, 1 / shape, starts.size) * (rng.random(starts.size) < share / duty)
            )
        elif pattern == "spots":
            count = max(1, rng.poisson(-np.log(1 - share) * (self.length + 3 * length) / length))
            starts, lengths = rng.uniform(-3 * length, self.length, count), rng.gamma(3, length / 3, count)
        else:
            burst = length / (1 - share) ** 0.5
            count, shape = int(2 * self.length * share / burst) + 8, self.random.pick(1, 2)
            lengths = rng.gamma(shape, burst / shape, count)
            starts = np.cumsum(lengths + rng.gamma(shape, burst * (1 / share - 1) / shape, count))
            starts -= lengths + 2 * burst / share
        for start, end in np.c_[starts, starts + lengths].clip(0).astype(int):
            mask[start:end] = True
        return mask


def gate(mask: Mask, half: float) -> Array:
    """From 0 in laminar flow to 1 in turbulent, with smooth edges about `2 * half` long."""
    window = signal.windows.hann(2 * int(half) + 3)[1:-1]
    padded = np.pad(mask.astype(float), window.size // 2, "edge")
    return signal.convolve(padded, window / window.sum(), "valid").astype(np.float32)
