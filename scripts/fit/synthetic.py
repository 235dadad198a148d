"""Synthetic probes: a random rig, and a sweep, a traverse or a handful of runs on it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft, signal

import sources
from probes import Probe, Run
from signals import Array, Maker, Random, gate
from sources import Source

RIG = "synthetic"
#: The edges of the half octaves in which turbulence is compared with all else.
EDGES = 0.45 * 0.5 ** (np.arange(30) / 2)
#: Turbulence that stands less than this many dB above all else in every band cannot be asked for.
VISIBLE = 10


@lru_cache(1)
def window(length: int) -> Array:
    return signal.windows.blackman(length).astype(np.float32)


def densities(x: Array) -> Array:
    """The spectrum in dB in each half octave that holds enough of it, from the top down."""
    power = np.abs(fft.rfft((x - x.mean()) * window(x.size))) ** 2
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
    is_flow: bool = False

    def make(self, maker: Maker, speed: float, stretch: float, faded: bool) -> Array:
        fading = 10 ** (-maker.random.even(0, self.fading) / 20) if faded else 1
        return self.size * speed**self.growth * fading * self.source(maker, stretch)


class Rig:
    def __init__(self, random: Random) -> None:
        self.random = random
        slowness = random.pick(1, 1, 1, 1, random.log(1, 8), random.log(2, 60))
        self.aliased = random.chance(0.1)
        #: Sampled just fast enough, so that bursts last only tens of samples.
        self.brief = not self.aliased and random.chance(0.15)
        slowness = 1 if self.brief else slowness
        inner = random.log(2, 60) if self.aliased else random.log(0.2 if self.brief else 0.04, 1.2) / slowness
        length = random.log(200, 4000) if random.chance(0.12) else random.log(4000, 20_000 if self.brief else 40_000)
        length = random.log(500, 12_000) if self.aliased else min(length * slowness**0.7, 150_000)
        self.maker = Maker(random, 2 * fft.next_fast_len(int(length / 2), True))
        self.eddies = Part(sources.turbulence(random, inner, 0.3 if self.brief else 0.05), 1, random.even(0.3, 1.5))
        self.pace = random.even(0.3, 1)
        top = min(inner, 0.4)
        self.background = self.draw_background(top)
        filtered = random.chance(0.3) and not (self.aliased or self.brief)
        self.conditioner: Callable[[Array], Array] | None
        self.conditioner, self.delay = sources.conditioner(random, top) if filtered else (None, 0)
        self.converter_noise = random.log(0.05, 1.5) * self.background[0].size
        contrast = self.contrast()
        wanted = random.even(18, 28) - contrast[:2].max() if self.brief else random.even(12, 22) - contrast.max()
        self.eddies.size *= 10 ** (max(0, wanted) / 20)
        contrast += 20 * np.log10(self.eddies.size)
        self.draw_spots(float(EDGES[np.argmax(contrast >= VISIBLE)]))
        self.variety, self.scatter = random.pick(0, 0, random.even(0, 6)), random.pick(0, 1, random.even(0, 6))
        #: A traverse meets layers and wakes of many strengths, so all of its flow is up to so many dB stronger.
        self.traverse = random.even(6, 20) if random.chance(0.5 if self.aliased else 0.12) else 0
        self.quantum = random.pick(0, 0, 0, 0, 0, random.log(0.5, 6)) * self.background[0].size

    def draw_background(self, top: float) -> list[Part]:
        random, noise = self.random, sources.noise(self.random)
        eddies, floor = densities(self.eddies.source(self.maker, 1)), densities(noise(self.maker, 1))
        band = min(int(np.argmax(EDGES <= top * random.even(0.5, 1))), eddies.size - 1)
        headroom = random.pick(random.even(8, 48), random.even(8, 48), random.even(30, 65))
        size = float(np.clip(10 ** ((eddies[band] - floor[band] - headroom) / 20), 5e-5, 1))
        parts = [Part(noise, size, random.pick(0, 0, random.even(0, 1.5)), random.pick(0, 0, 6))]
        # Where the bursts are folded, so is nearly all else.
        resolved = random.pick(1, 0.15, 0.15) if self.aliased else 1
        for chance, source, least, most in (
            (0.8, sources.drift, size, 4),
            (0.2, sources.drift, size, 1),
            (0.12, sources.streaks, 0.05, 1.5),
            (0.3, sources.irrotational, 10 * size, 1.5),
            (0.12, sources.free_stream, size, min(0.15, 10 * size)),
            (0.03, sources.free_stream, 0.01, 0.2),
            (0.03, sources.grid_turbulence, 0.01, 0.1),
            (0.17, sources.waves, size, 1),
            (0.25, sources.tones, size, 3),
            (0.08, sources.tones, size, 0.3),
        ):
            if random.chance(chance * resolved):
                drawn = random.log(min(least, most / 2), most)
                parts.append(Part(source(random, top), drawn, random.even(0, 1.5), random.pick(0, 6, 30), True))
        if resolved < 1:
            parts.append(Part(sources.folded(random), random.log(0.03, 0.3), 1, random.pick(6, 20, 30), True))
        if random.chance(0.1 * resolved):
            parts.append(Part(sources.manoeuvre(random), random.log(0.3, 4), 1, 0, True))
        if random.chance(0.4):
            parts.append(Part(sources.hum(random, top), size * random.log(0.3, 10)))
        if random.chance(0.2):
            parts.append(Part(sources.spikes(random), size * random.log(3, 100)))
        return parts

    def draw_spots(self, reach: float) -> None:
        """For turbulence that can be seen up to the frequency `reach`."""
        random = self.random
        periods = random.pick(random.log(6, 40), random.log(6, 40), *[random.log(20, 400)] * 4)
        self.spot = max(min(periods / reach, self.maker.length / 4), 6 / reach)
        if self.aliased and random.chance(0.8) or random.chance(0.02):
            self.spot = random.pick(1, 1, random.log(2, 12))
        self.edge = min(random.log(0.2, 3) / reach, self.spot / 8)
        self.pattern = str(random.rng.choice(["spots", "turns", "wakes", "ramp"], p=[0.42, 0.3, 0.22, 0.06]))
        if self.brief:
            self.spot, self.edge = random.log(13, 45), random.even(0, 2)
            self.pattern = str(random.rng.choice(["spots", "turns", "wakes", "wakes"]))
        self.rise = random.pick(0, random.even(-3, 3), 0 if self.brief else random.even(-4, 4))
        self.calming = random.pick(0, random.even(0, 0.3), random.log(0.1, 1.2))

    def recorded(self, x: Array) -> Array:
        return self.conditioner(x) + self.converter_noise * self.maker.white() if self.conditioner else x

    def contrast(self) -> Array:
        """Of turbulence over all else, in dB, in the half octaves that hold many eddies."""
        rest = np.sum([part.make(self.maker, 1, 1, False) for part in self.background], axis=0)
        eddies = self.eddies.make(self.maker, 1, 1, False)
        contrast = densities(self.conditioner(eddies) if self.conditioner else eddies) - densities(self.recorded(rest))
        # A band is wider than half an octave.
        return np.minimum(contrast[:-1], contrast[1:])[: max(1, contrast.size - 4)]

    def run(self, share: float, speed: float) -> Run:
        maker, stretch = self.maker, speed**self.pace
        truth = maker.spots(share, self.spot / stretch**0.5, self.pattern)
        strength = 10 ** (self.random.even(0, self.traverse) / 20)
        x = np.zeros(maker.length, np.float32)
        for part in self.background:
            # The electronics' noise does not go away with the flow.
            made = part.make(maker, speed if part.is_flow else max(speed, 0.75), stretch, True)
            x += made * (strength if part.is_flow else 1)
        if truth.any():
            on, eddies = gate(truth, self.edge), self.eddies.make(maker, speed, stretch, False)
            shear = on
            if self.calming:
                decay = np.exp(-1 / (1 + self.calming * self.spot))
                shear = np.maximum(on, signal.lfilter([1 - decay], [1, -decay], on, zi=[decay * on[0]])[0])
            if self.variety and not truth.all():
                eddies = eddies * maker.swelling(self.variety, 0.5 / self.spot) * 10 ** (self.variety / 30)
            if self.pattern == "ramp":
                eddies = eddies * np.geomspace(1, self.random.log(1, 3), maker.length)
            size = strength * self.random.scatter(self.scatter) * 10 ** (self.scatter / 20)
            x = x + size * (on * eddies + self.rise * self.eddies.size * speed**self.eddies.growth * shear)
        x = self.recorded(x)
        if self.quantum:
            x = np.round(x / self.quantum + self.random.even(0, 1)) * self.quantum
        return Run.known(x, speed, np.pad(truth, (self.delay, 0), "edge")[: truth.size])


def share(random: Random) -> float:
    return random.pick(
        random.log(0.005, 0.15), random.even(0.1, 0.9), random.even(0.1, 0.9), 1 - random.log(0.015, 0.2)
    )


def probe(seed: int) -> Probe:
    random = Random(seed)
    rig = Rig(random)
    count = int(random.pick(2, 3, 4, 5, 6, 9)) if rig.maker.length < 50_000 else 3
    count *= 2 if rig.maker.length < 6000 else 1
    # Some campaigns never leave one state, and some never catch both in one run.
    laminar, turbulent = ((0.3, 0.3), (0.3, 0.3), (0.2, 0.2), (0.5, 0.5), (0.5, 0.5), (1, 0), (0, 1))[seed % 7]
    laminar, turbulent = (0.15, 0.2) if rig.brief else (laminar, turbulent)
    draws = random.rng.random(count)
    shares = [0 if u < laminar else 1 if u > 1 - turbulent else share(random) for u in draws]
    speeds = np.geomspace(1, 1 if rig.traverse else random.pick(1, random.log(1.2, 3), 3), count) / 1.3
    runs = [rig.run(g, float(u)) for g, u in zip(sorted(shares) if random.chance(0.6) else shares, speeds)]
    gains = [random.pick(0.1, 0.2, 0.5, 2, 5, 10) for _ in range(count // 2 if random.chance(0.08) else 0)]
    if random.chance(0.1):
        for run in runs:
            run.speed = None
    if not random.chance(0.2):
        # A gain may be changed in the course of a campaign, but whoever gives a reference vouches for it.
        for run, gain in zip(runs, gains):
            run.samples = run.samples * gain
        return Probe(RIG, runs)
    reference = rig.run(0, random.pick(1, 1, 0.3))
    return Probe(RIG, [reference, *runs[-int(random.pick(1, 1, count)) :]], references=1)
