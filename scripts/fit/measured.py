"""Measured probes, as they came and as other converters and other flows would have given them."""

from collections import defaultdict
from pathlib import Path

import numpy as np
from scipy import fft, signal

import manifest
from probes import Probe, Run
from signals import Array, Maker, Random, gate

#: The most samples in a variant, which bounds the cost.
LONGEST = 130_000


def originals(cache: Path) -> list[Probe]:
    """The records of the manifest, from `cache` or else from their sources."""
    probes: dict[tuple[str, str], list[Run]] = defaultdict(list)
    for entry in manifest.entries():
        run = Run(manifest.samples(entry, cache).astype(float), entry.speed, entry.range)
        probes[entry.rig, entry.probe or entry.name].append(run)
    return [Probe(rig, runs, original=True) for (rig, _), runs in probes.items()]


def floor(x: Array) -> float:
    """The rms of white noise that is as loud as the quieter stretches' finest scales."""
    fine = np.diff(x, 4)[: (x.size - 4) // 32 * 32].reshape(-1, 32)
    return float(np.quantile(fine.std(axis=1), 0.1) / 70**0.5)


def cropped(random: Random, x: Array, length: int) -> Array:
    start = random.rng.integers(x.size - length + 1)
    return np.asarray(x[start : start + length] - x.mean())


def spliced(random: Random, calm: Run, rough: Run) -> Run:
    """Measured turbulence gated onto a laminar record of the same probe."""
    length = min(calm.samples.size, rough.samples.size, 40_000)
    truth = Maker(random, length).spots(random.even(0.02, 0.97), random.log(80, length / 10), "spots")
    x = cropped(random, calm.samples, length) + gate(truth, random.even(1, 8)) * cropped(random, rough.samples, length)
    return Run.known(x, rough.speed, truth)


def recoloured(x: Array, ripples: Array) -> Array:
    """Through another probe's response: `ripples` of a height in dB, a period in octaves and a phase."""
    octaves = np.log2(np.arange(x.size).clip(1) / x.size)
    decibels = sum(height * np.cos(2 * np.pi * octaves / period + phase) for height, period, phase in ripples)
    return np.asarray(fft.idct(fft.dct(x) * 10 ** (decibels / 20)))


def variant(source: Probe, seed: int) -> Probe:
    """Some of the probe's runs, cut short, recoloured, sampled faster or slower, and with more noise."""
    random = Random(seed, 1)
    order = random.rng.permutation(len(source.runs))
    runs = [source.runs[i] for i in order[: int(random.pick(2, 4, 8, 12))]]
    calm = [run for run in source.runs if run.range and run.range[1] < 0.1]
    rough = [run for run in source.runs if run.range and run.range[0] > 0.8]
    if calm and rough:
        runs.append(spliced(random, calm[random.rng.integers(len(calm))], rough[random.rng.integers(len(rough))]))
    up, down = int(random.pick(1, 1, 1, 2, 3, 5, 8, 12)), int(random.pick(1, 1, 1, 2))
    part, filtered = random.log(0.3, 1), random.chance(0.5)
    noise = random.log(0.1, 1.5) * min(floor(run.samples) for run in runs) if up > 1 or random.chance(0.3) else 0
    ripples = random.rng.uniform([0, 4, 0], [random.pick(0, 2, 4), 14, 2 * np.pi], (2, 3))

    def changed(run: Run) -> Run:
        x, truth = run.samples - run.samples.mean(), run.truth
        # A piece of a record with both states need not have the intermittency of the whole.
        whole = truth is not None or run.range is None or 0.1 < run.range[1] and run.range[0] < 0.8
        length = int(min(x.size if whole else max(part * x.size, min(x.size, 2000)), 60_000, LONGEST * down / up))
        x = recoloured(x[:length] if truth is not None else cropped(random, x, length), ripples)
        if up > 1 or filtered and down > 1:
            x = signal.resample_poly(x, up, down, window=("kaiser", 11), padtype="line")
        else:
            x = x[::down]
        x = x + noise * random.rng.normal(size=x.size)
        if truth is None:
            return Run(x, run.speed, run.range)
        return Run.known(x, run.speed, np.repeat(truth[:length], up)[::down])

    return Probe(source.rig, [changed(run) for run in runs])
