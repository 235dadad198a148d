"""Measured layers and wakes."""

from __future__ import annotations

import dataclasses
import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _axes, _core
from ._display import Fields, Figured, Plotted, warn
from ._options import FilePath, Fluid, Quantity
from ._tables import table_of

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class VelocityProfile(Fields, Plotted):
    """A reduced layer or wake. Intervals hold 95 %. Look at `flags`.

    Its `plot` has the mean speeds, their wall units, the rms and the intermittency. On axes it is the mean speeds.
    """

    #: "layer" or "wake", and the law that a layer follows: "laminar", "transitional" or "turbulent".
    kind: str
    regime: str | None
    edge_speed_m_s: float
    edge_speed_interval: list[float] | None
    thickness_m: float
    thickness_interval: list[float] | None
    displacement_m: float
    displacement_interval: list[float] | None
    momentum_m: float
    momentum_interval: list[float] | None
    shape_factor: float
    shape_factor_interval: list[float] | None
    measured_re_theta: float
    measured_re_theta_interval: list[float] | None
    friction_speed_m_s: float | None
    friction_speed_interval: list[float] | None
    cf: float | None
    cf_interval: list[float] | None
    #: What was added to each y of a layer to make it the distance from the wall.
    wall_offset_m: float | None
    momentum_deficit_n_m: float | None
    momentum_deficit_interval: list[float] | None
    drag_coefficient: float | None
    drag_coefficient_interval: list[float] | None
    lower_edge_m: float | None
    upper_edge_m: float | None
    centre_m: float | None
    #: The error function of the intermittency: its mean height, its spread, and its value beneath.
    interface_m: float | None
    interface_spread_m: float | None
    inner_intermittency: float | None
    viscosity_m2_s: float
    flags: list[str]
    notes: list[str]
    #: Each with `y_m`, `mean_m_s`, `rms_m_s` and `intermittency`.
    points: list[dict[str, Any]]
    #: Pairs of y and a speed: a layer's fitted law, or the speed outside a wake.
    reference: list[list[float]]

    def __repr__(self) -> str:
        return self._brief("kind", "momentum_m", "shape_factor", "measured_re_theta", "flags")

    def _figure(self) -> str:
        return _core.profile_figure(json.dumps(self.to_dict()))

    def _draw_on(self, axes: list[Any]) -> None:
        (ax,) = _axes.one_each(axes, 1, "chart")
        ax.plot(*([point[name] for point in self.points] for name in ("y_m", "mean_m_s")), "o")
        ax.plot(*np.reshape(self.reference, (-1, 2)).T)
        ax.set(xlabel="y (m)", ylabel="mean speed (m/s)")


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WakeFraction(Figured):
    """The nominal wake over a disc. Its `plot` has the survey and the rings. On axes it is the rings."""

    wake_fraction: float
    wake_fraction_interval: list[float]
    mean_m_s: float
    speed_m_s: float
    diameter_m: float
    hub_m: float
    centre_m: list[float]
    #: The share of the disc that lies among the points.
    covered: float
    #: Pairs of a radius and the wake fraction there.
    rings: list[list[float]]
    points: list[list[float]]

    def __repr__(self) -> str:
        return self._brief("wake_fraction", "wake_fraction_interval")

    def _draw_on(self, axes: list[Any]) -> None:
        (ax,) = _axes.one_each(axes, 1, "chart")
        ax.plot(*np.transpose(self.rings), "o-")
        ax.set(xlabel="radius (m)", ylabel="wake fraction (–)")


def profile(
    table: FilePath | ArrayLike,
    *,
    chord: Quantity | None = None,
    wall_offset: Quantity | None = None,
    kind: Literal["layer", "wake"] | None = None,
    **fluid: Unpack[Fluid],
) -> VelocityProfile:
    """δ, δ*, θ, H, Re_θ, and c_f or the drag, as `hotfilm profile` gives them. The fluid is given as for `layer`.

    table: a file or a data frame of y and a speed or a dynamic pressure. Or rows of y in metres and the mean speed in
        m/s, which may go on with the rms and the intermittency.
    chord: for a wake's drag coefficient.
    wall_offset: what to add to each y to make it the distance from the wall. By default it is fitted if need be.
    kind: by default the shape tells.

    Raises ValueError if there are fewer than five positions, or the speeds are those of neither a layer nor a wake.
    """
    with table_of(table) as given:
        text, warnings = _core.profile(given, dict(fluid, chord=chord, wall_offset=wall_offset, kind=kind))
    found = VelocityProfile(**json.loads(text))
    warn(warnings + found.notes)
    return found


def wake_fraction(
    table: FilePath | ArrayLike,
    disc: Quantity,
    speed: Quantity,
    *,
    centre: Sequence[Quantity] | None = None,
    hub: Quantity | None = None,
    mirror: bool = False,
    **fluid: Unpack[Fluid],
) -> WakeFraction:
    """The wake fraction over a disc, as `hotfilm profile --disc` gives it.

    table: a file or a data frame of y, z and a speed or a dynamic pressure. Or rows of y, z and the speed, in SI.
    disc, hub: the diameter of the disc, and that of a hub to leave out.
    speed: that of the model or the stream.
    centre: the disc's y and z, by default the origin.
    mirror: whether one side of the centre stands for both.

    Raises ValueError if the points enclose less than nine tenths of the disc.
    """
    with table_of(table) as given:
        found = _core.wake_fraction(given, dict(fluid, disc=disc, speed=speed, centre=centre, hub=hub, mirror=mirror))
    warn(found[1])
    return WakeFraction.of(found[0], found[2])
