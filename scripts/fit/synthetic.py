"""Synthetic probes: a random rig, and a sweep, a traverse or a handful of runs on it."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, signal

import sources
from probes import Probe, Run
from signals import Array, Dice, Maker, gate
from sources import Source

RIG = "synthetic"
#: The edges of the half octaves in which turbulence is compared with all else.
EDGES = 0.45 * 0.5 ** (np.arange(30) / 2)
#: Turbulence that stands less than this many dB above all else in every band cannot be asked for.
VISIBLE = 10


def densities(x: Array) -> Array:
    """The spectrum in dB in each half octave that holds enough of it, from the top down."""
    power = np.abs(fft.rfft((x - x.mean()) * signal.windows.blackman(x.size))) ** 2
    bins = (EDGES * x.size).astype(int)
    parts = [power[low:high] for high, low in zip(bins, bins[1:]) if high - low >= 12]
    return 10 * np.log10([np.quantile(part, 0.7) + 1e-30 for part in parts])


@dataclass
class Part:
    source: Source
    size: float
    #: It grows as this power of the speed, and is up to so many dB fainter in some runs.
    growth: float = 0
    fading: float = 0

    def make(self, maker: Maker, speed: float, stretch: float, faded: bool) -> Array:
        fading = 10 ** (-maker.dice.even(0, self.fading) / 20) if faded else 1
        return self.size * speed**self.growth * fading * self.source(maker, stretch)


class Rig:
    def __init__(self, dice: Dice) -> None:
        self.dice = dice
        slowness = dice.pick(1, 1, 1, dice.log(1, 8), dice.log(2, 60))
        inner = dice.log(2, 60) if dice.chance(0.09) else dice.log(0.04, 1.2) / slowness
        length = dice.log(200, 4000) if dice.chance(0.1) else dice.log(4000, 45_000)
        self.maker = Maker(dice, 2 * fft.next_fast_len(int(min(length * slowness**0.7, 200_000) / 2), True))
        self.eddies = Part(sources.turbulence(dice, inner), 1, dice.even(0.3, 1.5))
        self.pace = dice.even(0.3, 1)
        top = min(inner, 0.4)
        self.background = self.draw_background(top)
        contrast = self.contrast()
        self.eddies.size *= 10 ** (max(0, dice.even(VISIBLE + 2, 22) - contrast.max()) / 20)
        contrast += 20 * np.log10(self.eddies.size)
        reach = float(EDGES[np.argmax(contrast >= VISIBLE)])
        self.spot = min(dice.pick(dice.log(6, 40), dice.log(20, 400), dice.log(20, 400)) / reach, length / 3)
        self.spot = max(self.spot, 6 / reach)
        self.edge = min(dice.log(0.3, 3) / reach, self.spot / 5)
        self.pattern = ("spots", "spots", "turns", "turns", "wakes")[dice.rng.integers(5)]
        self.rise, self.calming = dice.pick(0, dice.even(-3, 3), dice.even(-3, 3)), dice.pick(0, dice.even(0, 0.3))
        self.variety, self.scatter = dice.pick(0, 0, dice.even(0, 6)), dice.pick(0, 1, dice.even(0, 6))
        self.quantum = dice.pick(0, 0, 0, 0, 0, dice.log(0.5, 6)) * self.background[0].size

    def draw_background(self, top: float) -> list[Part]:
        dice, noise = self.dice, sources.noise(self.dice)
        eddies, floor = densities(self.eddies.source(self.maker, 1)), densities(noise(self.maker, 1))
        band = min(int(np.argmax(EDGES <= top * dice.even(0.5, 1))), eddies.size - 1)
        size = 10 ** ((eddies[band] - floor[band] - dice.even(8, 48)) / 20)
        size = float(np.clip(size, 3e-4, 1))
        parts = [Part(noise, size, dice.pick(0, 0, dice.even(0, 1.5)), dice.pick(0, 0, 6))]
        for chance, source, least, most in (
            (0.8, sources.drift, size, 4),
            (0.2, sources.drift, size, 1),
            (0.4, sources.irrotational, 10 * size, 1.5),
            (0.15, sources.free_stream, size, min(0.15, 10 * size)),
            (0.2, sources.waves, size, 1),
            (0.25, sources.tones, size, 2),
            (0.08, sources.tones, size, 0.3),
        ):
            if dice.chance(chance):
                drawn = dice.log(min(least, most / 2), most)
                parts.append(Part(source(dice, top), drawn, dice.even(0, 1.5), dice.pick(0, 6, 30)))
        if dice.chance(0.4):
            parts.append(Part(sources.hum(dice, top), size * dice.log(0.3, 10)))
        if dice.chance(0.22):
            parts.append(Part(sources.spikes(dice), size * dice.log(3, 100)))
        return parts

    def contrast(self) -> Array:
        """Of turbulence over all else, in dB, in the half octaves that hold many eddies."""
        rest = np.sum([part.make(self.maker, 1, 1, False) for part in self.background], axis=0)
        contrast = densities(self.eddies.make(self.maker, 1, 1, False)) - densities(rest)
        # A band is wider than half an octave.
        return np.minimum(contrast[:-1], contrast[1:])[: max(1, contrast.size - 4)]

    def run(self, share: float, speed: float) -> Run:
        maker, stretch = self.maker, speed**self.pace
        truth = maker.spots(share, self.spot / stretch**0.5, self.pattern)
        # The electronics' noise does not go away with the flow.
        speeds = [max(speed, 0.75)] + [speed] * len(self.background)
        x = np.sum([part.make(maker, u, stretch, True) for part, u in zip(self.background, speeds)], axis=0)
        if truth.any():
            on, eddies = gate(truth, self.edge), self.eddies.make(maker, speed, stretch, False)
            shear = on
            if self.calming:
                decay = np.exp(-1 / (1 + self.calming * self.spot))
                shear = np.maximum(on, signal.lfilter([1 - decay], [1, -decay], on))
            if self.variety and not truth.all():
                eddies = eddies * maker.swelling(self.variety, 0.5 / self.spot) * 10 ** (self.variety / 30)
            size = self.dice.scatter(self.scatter) * 10 ** (self.scatter / 20)
            x = x + size * (on * eddies + self.rise * self.eddies.size * speed**self.eddies.growth * shear)
        if self.quantum:
            x = np.round(x / self.quantum + self.dice.even(0, 1)) * self.quantum
        return Run.known(x, speed, truth)


def share(dice: Dice) -> float:
    return dice.pick(dice.log(0.005, 0.15), dice.even(0.1, 0.9), dice.even(0.1, 0.9), 1 - dice.log(0.015, 0.2))


def probe(seed: int) -> Probe:
    dice = Dice(seed)
    rig = Rig(dice)
    count = int(dice.pick(2, 3, 4, 5, 6, 9)) if rig.maker.length < 60_000 else 3
    # Some campaigns never leave one state, and some never catch both in one run.
    laminar, turbulent = ((0.3, 0.3), (0.3, 0.3), (0.2, 0.2), (0.5, 0.5), (0.5, 0.5), (1, 0), (0, 1))[seed % 7]
    draws = dice.rng.random(count)
    shares = [0 if u < laminar else 1 if u > 1 - turbulent else share(dice) for u in draws]
    speeds = np.geomspace(1, dice.pick(1, 1, dice.log(1.2, 3), 3), count) / 1.3
    runs = [rig.run(g, float(u)) for g, u in zip(sorted(shares) if dice.chance(0.6) else shares, speeds)]
    gains = [dice.pick(0.1, 0.2, 5, 10) for _ in range(count // 2 if dice.chance(0.06) else 0)]
    if dice.chance(0.1):
        for run in runs:
            run.speed = None
    if not dice.chance(0.2):
        # A gain may be changed in the course of a campaign, but whoever gives a reference vouches for it.
        for run, gain in zip(runs, gains):
            run.samples = run.samples * gain
        return Probe(RIG, runs)
    reference = rig.run(0, dice.pick(1, 1, 0.3))
    return Probe(RIG, [reference, *runs[-int(dice.pick(1, 1, count)) :]], references=1)
