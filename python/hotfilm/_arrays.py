"""Arrays as the library takes them: a row for each channel, copied only if they must be."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

#: The library reads these in place, in any layout.
NATIVE: tuple[np.dtype[Any], ...] = tuple(map(np.dtype, ("f8", "f4", "i2", "u2", "i4")))


def is_frame(x: object) -> bool:
    """Whether `x` is a data frame, whose columns are its channels whatever the axis."""
    return hasattr(x, "columns") and hasattr(x, "to_numpy")


def numbers(x: ArrayLike) -> NDArray[Any]:
    """`x` in a type that the library reads. Masked samples become NaN, which counts as missing."""
    array = np.asanyarray(x)
    if array.dtype.kind not in "fiuO":
        raise ValueError(f"the samples are {array.dtype.name}; give real numbers")
    if array.size == 0 or array.ndim == 0:
        raise ValueError(f"an array of shape {array.shape} holds no signal; give a sample for each moment")
    if np.ma.is_masked(array):
        array = np.ma.filled(array.astype(np.float64), np.nan)
    array = np.asarray(array)
    # The fields of a structured array may lie a broken number of samples apart.
    regular = array.flags.aligned and all(stride % array.itemsize == 0 for stride in array.strides)
    try:
        return array if array.dtype in NATIVE and regular else array.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"not all samples are numbers ({error}); give NaN for a missing one") from None


def rows(x: ArrayLike, axis: int) -> NDArray[Any]:
    """One or several signals whose time runs along `axis`, as channels by samples."""
    array = numbers(x)
    if array.ndim > 2:
        raise ValueError(f"the array has {array.ndim} dimensions; give one signal, or two dimensions for several")
    return np.atleast_2d(np.moveaxis(array, 0 if is_frame(x) else axis, -1))
