"""The types of the keyword options that several calls share."""

import os
from collections.abc import Sequence
from typing import Literal, TypeAlias, TypedDict

from numpy.typing import ArrayLike

FilePath: TypeAlias = str | os.PathLike[str]
#: An SI number, or text with a unit, such as "31.5 in".
Quantity: TypeAlias = float | str
#: A channel's name, or its column number from 1.
Channel: TypeAlias = str | int
Method: TypeAlias = Literal["auto", "murphy", "murphy-corrected", "derivative", "hedley-keffer", "wavelet"]


class Detecting(TypedDict, total=False):
    """The options of `detect` that a stream takes too."""

    method: Method
    threshold: ArrayLike
    second_threshold: float
    cutoff: float
    order: int
    gap: float
    band: Sequence[float]
    levels: Sequence[float]
    calibration: FilePath | Sequence[FilePath]
    speed: Quantity


class Fitting(TypedDict, total=False):
    """The options of a velocity calibration."""

    velocity_law: Literal["king", "polynomial"]
    sensor_temperature: Quantity
    calibration_temperature: Quantity
    temperature: Quantity
    air: bool
    density: float


class Fluid(TypedDict, total=False):
    """The options of the fluid, and the encoding of tables."""

    temperature: Quantity
    salt: bool
    air: bool
    pressure: Quantity
    viscosity: float
    density: float
    encoding: str


class Flow(Fluid, total=False):
    """The options of the model and the fluid."""

    shape: FilePath | ArrayLike
    length: Quantity
    breadth: Quantity
    angle: Quantity
    side: Literal["upper", "lower"]
    revolve: bool
    outline: FilePath | ArrayLike
