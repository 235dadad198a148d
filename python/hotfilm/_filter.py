"""Zero-phase Butterworth filtering."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _core


def filtfilt(
    x: ArrayLike,
    rate: float,
    cutoff: float | Sequence[float] = 10.0,
    *,
    order: int = 9,
    btype: Literal["highpass", "lowpass", "bandpass"] | None = None,
    axis: int = -1,
) -> NDArray[np.float64]:
    """Runs a Butterworth filter forward and backward along `axis`. The default is Murphy's high-pass.

    rate: in Hz, above zero.
    cutoff: in Hz, from a millionth of the rate to below half of it. Two make a band-pass.
    order: from 1 to 32.
    btype: by default "highpass" for one cutoff and "bandpass" for two.

    The ends are treated as MATLAB does. In SciPy that is `sosfiltfilt(butter(order, cutoff, btype, fs=rate,
    output="sos"), x, padlen=3 * order)`, with `6 * order` for a band-pass.

    Raises ValueError if a value is out of range, a sample is not finite, or the signal is no longer than that padding.
    """
    axis = 0 if _arrays.is_frame(x) else axis
    signals = np.moveaxis(_arrays.numbers(x), axis, -1)
    rows = signals.reshape(-1, signals.shape[-1])
    filtered = np.empty(rows.shape)
    _core.filtfilt(rows, dict(rate=rate, cutoff=cutoff, order=order, btype=btype), filtered)
    return np.moveaxis(filtered.reshape(signals.shape), -1, axis)
