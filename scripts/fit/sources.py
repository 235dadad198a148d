"""What a synthetic probe sees: turbulence, the disturbances of laminar flow, and its electronics.

Each function draws one rig's kind and sizes, and returns what makes a run of it at a given stretch
of the flow's frequencies.
"""

from collections.abc import Callable

import numpy as np
from scipy import signal

from signals import Array, Maker, Random, Spectrum, low_pass, unit

Source = Callable[[Maker, float], Array]


def eddy_spectrum(random: Random, inner: float) -> tuple[float, Spectrum]:
    """The frequency of the largest eddies, and a spectrum with a cascade from there to `inner`."""
    outer = inner / random.pick(random.log(2, 8), random.log(2, 150))
    slope = random.pick(5 / 3, random.even(1, 2.3))
    exponent, steepness = random.even(1, 2), random.pick(0, 0, random.even(0.7, 3))
    shedding = random.pick(0, 0, 0, random.log(0.5, 10))

    def power(f: Array) -> Array:
        end = low_pass(f, inner / 1.5, steepness) if steepness else np.exp(-((f / inner) ** exponent))
        bump = 1 + shedding / (1 + 30 * (f / outer - 1) ** 2)
        return low_pass(f, outer, 1) ** (slope / 2) * end * bump

    return outer, power


def turbulence(random: Random, inner: float, gaussian_chance: float = 0.06) -> Source:
    """`inner` is the frequency of the smallest eddies. Above the Nyquist frequency they fold back."""
    outer, spectrum = eddy_spectrum(random, inner)
    gaussian, sweeps = random.chance(gaussian_chance), random.chance(0.1)
    depth, lulls = random.even(0.3, 3), random.pick(0, random.even(1.5, 5))
    steepening, skew = random.pick(0, random.even(0.04, 0.3)), random.pick(0, random.even(-0.35, 0.35))
    lull_corner, strikes = inner / random.log(6, 200), random.log(0.8, 12)
    filtered = random.chance(0.3)
    undersampling = int(np.clip(np.ceil(2 * inner), 1, 1 if filtered else 4))

    def make(maker: Maker, stretch: float) -> Array:
        m, scale = Maker(maker.random, maker.length * undersampling), stretch / undersampling
        top = min(inner * scale, 0.4)

        def power(f: Array) -> Array:
            return spectrum(f / scale)

        if gaussian:
            return m.coloured(power)[::undersampling]
        if sweeps:
            decay = np.exp(-2 * np.pi * top / 4)
            shear = signal.lfilter([1], [1, -decay], m.strikes(min(strikes * top, 0.8))).astype(np.float32)
            return m.shaped(shear, lambda f: low_pass(f, top, 2))[::undersampling]
        x = m.cascade(power, min(outer * scale, top / 3), top, depth)
        if steepening and inner * scale < 0.6:
            x = m.steepened(x, top / 2, steepening)
        if lulls:
            x = unit(x * m.swelling(lulls, min(lull_corner * scale, 0.1)))
        return unit(np.exp(skew * x.clip(-6, 6)) if abs(skew) > 0.08 else x)[::undersampling]

    return make


def drift(random: Random, top: float) -> Source:
    """Slow swell of the tunnel or tank, and streaks. Only what is smooth is far from Gaussian."""
    corner, order = top / random.log(8, 1000), random.pick(0.6, 1, 1, 1.5, 2, 2, 3, 4, 6)
    corner /= 10 if order <= 1 else 1
    depth, pace = random.pick(0, random.even(1, 7)) * (order > 1), random.log(3, 20)
    skew, twist = random.pick(0, random.even(0.05, 0.5)) * (order > 1), random.even(0, np.pi)

    def make(m: Maker, stretch: float) -> Array:
        x = m.coloured(lambda f: low_pass(f, corner * stretch, order))
        x = m.twisted(np.exp(skew * x), twist) if skew else x
        return unit(x * m.swelling(depth, corner / pace)) if depth else x

    return make


def streaks(random: Random, top: float) -> Source:
    """What a turbulent free stream stirs up in a laminar layer: strong and skewed, but far slower than eddies."""
    corner, order = top / random.log(12, 90), random.even(2, 4)
    depth, skew = random.pick(0, random.even(0.5, 3)), random.even(0.01, 0.4)

    def make(m: Maker, stretch: float) -> Array:
        x = m.coloured(lambda f: low_pass(f, corner * stretch, 1) ** order)
        return unit(np.exp(skew * (x * m.swelling(depth, corner / 5)).clip(-6, 6)))

    return make


def manoeuvre(random: Random) -> Source:
    """The swing of the mean as a tunnel runs up or a model pitches."""
    cycles, bend = random.pick(random.even(0.1, 0.25), random.log(1, 40)), random.even(0.01, 0.8)

    def make(m: Maker, _: float) -> Array:
        phase = np.linspace(0, 2 * np.pi * cycles, m.length) + (random.even(0, 6.3) if cycles >= 1 else 0)
        return unit(np.log1p(bend * np.sin(phase)))

    return make


def folded(random: Random) -> Source:
    """Smooth motion that is too fast for the sampling, so that no sample follows from the last."""
    skew = random.pick(0.001, random.even(0.02, 0.25))
    return lambda m, _: unit(np.exp(skew * m.white()))


def irrotational(random: Random, top: float) -> Source:
    """The motion that passing eddies induce outside a wake or layer. Nearer ones give sharper pulses."""
    octaves, fall, rarer = int(random.pick(1, 1, 1, 2, 3, 4)), random.even(7, 16), random.even(0.4, 1.5)
    peak, density = top / random.log(3, 60) / 1.5**octaves, random.log(0.5, 60)
    bump, width = random.pick(0, random.log(1, 30)), random.log(3, 60)
    signed, twist, plateau = random.chance(0.5), random.even(0, np.pi), random.pick(0, random.even(0, 1))

    def pulses(m: Maker, stretch: float, octave: int) -> Array:
        def power(f: Array) -> Array:
            ratio = f / (peak * stretch * 2**octave)
            shedding = 0 if octave else bump / (1 + width * (ratio - 1) ** 2)
            return np.exp(-3 * np.hypot(np.maximum(ratio - plateau, 0), plateau)) * (1 + shedding)

        hits = m.strikes(density * peak * rarer**octave) * (np.sign(m.white()) if signed else 1)
        return 10 ** (-fall * octave / 20) * m.shaped(hits, power)

    return lambda m, stretch: m.twisted(np.sum([pulses(m, stretch, k) for k in range(octaves)], axis=0), twist)


def free_stream(random: Random, top: float) -> Source:
    """A tunnel's residual unsteadiness: the spectrum of turbulence, but statistics that are nearly Gaussian."""
    spectrum = eddy_spectrum(random, top * random.log(0.1, 3))[1]
    depth, skew = random.pick(0, random.even(0, 1.2)), random.pick(0.001, random.even(0.02, 0.2))

    def make(m: Maker, stretch: float) -> Array:
        x = np.exp(skew * m.coloured(lambda f: spectrum(f / stretch)))
        return unit(x) * m.swelling(depth, top / 100)

    return make


def grid_turbulence(random: Random, top: float) -> Source:
    """A free stream that is weakly turbulent. It counts as laminar, and only its level tells it from the layer."""
    return turbulence(random, top * random.log(0.15, 2))


def waves(random: Random, top: float) -> Source:
    """Packets of instability waves, which steepen as they grow."""
    centre, width = top / random.log(1.5, 25), random.log(0.04, 0.3)
    depth, square = random.pick(0, random.even(2, 9)), random.pick(0, random.log(0.005, 0.1))
    pace = centre / random.log(8, 50)

    def make(m: Maker, stretch: float) -> Array:
        x = m.coloured(lambda f: np.exp(-(((f / (centre * stretch) - 1) / width) ** 2)))
        x = unit(x * m.swelling(depth, pace))
        return unit(x + square * x * x)

    return make


def tones(random: Random, top: float) -> Source:
    """Shedding or vibration, with harmonics."""
    frequency, wander = top / random.log(0.7, 40), random.pick(random.log(0.0005, 0.01), random.log(0.01, 0.07))
    harmonics, fall, depth = int(random.even(1, 7)), random.log(0.05, 0.6), random.pick(0, random.even(0, 4))
    return lambda m, stretch: m.tone(frequency * stretch, wander, harmonics, fall) * m.swelling(depth, frequency / 40)


def noise(random: Random) -> Source:
    """The floor, which the flow's speed does not change."""
    tilt, corner = random.pick(0, 0, 0, random.even(0, 1.2)), random.pick(9, 9, 9, 9, 9, random.log(0.02, 0.3))
    rise, skew = random.pick(0, 0, random.log(1, 30)), random.pick(0, 0, 0, 0, random.even(0.1, 0.6))
    cut, order = random.pick(9, 9, 9, random.log(0.03, 0.45)), random.pick(2, 4, 8, 20)
    under = random.log(0.005, 0.5)

    def power(f: Array) -> Array:
        rising = 1 + rise * (f / min(cut, 0.4)) ** 2
        return f**-tilt * rising * low_pass(f, corner, 1) * low_pass(f, cut, order)

    def make(m: Maker, _: float) -> Array:
        return m.shaped(np.exp(skew * m.white()) if skew else m.white(), power) + under * m.white()

    return make


def hum(random: Random, top: float) -> Source:
    frequency, harmonics, fall = top / random.log(0.5, 60), int(random.log(1, 12)), random.even(0.3, 0.95)
    return lambda m, _: m.tone(frequency, 1e-4, harmonics, fall)


def spikes(random: Random) -> Source:
    """Electrical spikes of about unit height: single or ringing, stray or in trains that follow the mains."""
    period, duty, trains = random.log(8, 2000), random.even(0.05, 0.45), random.chance(0.4)
    chance = random.log(0.02, 0.3) if trains else random.log(1e-4, 0.06)
    decay, pitch = random.pick(0, 0, random.even(0.3, 0.85)), random.pick(0, random.even(0.5, np.pi))
    # Spikes that ring into each other would be a burst of noise, which nothing tells from turbulence.
    chance = min(chance, 0.3 * (1 - decay) ** 2)
    shape = decay ** np.arange(30) * np.cos(pitch * np.arange(30))
    signed, width = random.chance(0.75), random.pick(1, 1, 1, 1, random.log(2, 12))

    def make(m: Maker, _: float) -> Array:
        on = (np.arange(m.length) / (period * width) % 1 < duty) | (not trains)
        hits = on * m.strikes(chance / width) * (np.sign(m.white()) if signed else 1)
        x = np.convolve(hits, shape)[: m.length].astype(np.float32)
        return m.shaped(x, lambda f: low_pass(f, 0.45 / width, 8)) * x.std() if width > 1 else x

    return make


def conditioner(random: Random, top: float) -> tuple[Callable[[Array], Array], int]:
    """A low-pass ahead of the converter, which may be set low enough to take the top off the eddies, and its delay."""
    cutoff = random.pick(random.even(0.2, 0.45), random.even(0.2, 0.45), top / random.log(1, 8))
    order = int(random.pick(2, 4, 4, 6, 8, 8))
    sections = signal.butter(order, cutoff, fs=1, output="sos")
    delay = 1 / (2 * np.tan(np.pi * cutoff) * np.sin(np.pi / (2 * order)))
    lead = int(12 * delay) + 8

    def apply(x: Array) -> Array:
        # The filter has long been running when the record starts.
        return signal.sosfilt(sections, np.pad(x - x[0], (lead, 0), "reflect", reflect_type="odd"))[lead:] + x[0]

    return apply, round(delay)
