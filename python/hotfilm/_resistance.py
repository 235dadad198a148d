"""Resistance tests and wave cuts."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike

from . import _axes, _core
from ._display import Figured, warn
from ._options import FilePath, Fluid, Quantity
from ._tables import table_of

if TYPE_CHECKING:
    import pandas
    from typing_extensions import Unpack


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WaveResistance(Figured):
    """A reduced wave cut. Its `plot` has the cut and its spectra. On axes it is the amplitudes against the angle."""

    resistance_n: float
    resistance_interval: list[float]
    c_w: float | None
    speed_m_s: float
    #: The length of the transverse waves, the part of the cut that was used, and the gauge's zero.
    wavelength_m: float
    from_m: float
    to_m: float
    level_m: float
    warnings: list[str]
    #: Each band with `angle_deg`, `wavelength_m`, `amplitude_m` and `resistance_n_deg`.
    spectrum: list[dict[str, float]]

    def __repr__(self) -> str:
        return self._brief("resistance_n", "resistance_interval", "speed_m_s")

    def _draw_on(self, axes: list[Any]) -> None:
        (ax,) = _axes.one_each(axes, 1, "chart")
        ax.plot(*([band[name] for band in self.spectrum] for name in ("angle_deg", "amplitude_m")))
        ax.set(xlabel="angle of the waves to the track (°)", ylabel="amplitude (m/rad)")


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Resistance(Figured):
    """A reduced resistance test. Its `plot` has the coefficients and Prohaska's lines. On axes it is C_T against Fn."""

    length_m: float
    wetted_area_m2: float | None
    form_factor: float | None
    #: The findings in plain words.
    summary: str
    warnings: list[str]
    #: Each condition, and each of its speeds, with the fields of the command line's JSON.
    conditions: list[dict[str, Any]]
    points: list[dict[str, Any]]

    def __repr__(self) -> str:
        return self.summary

    def _draw_on(self, axes: list[Any]) -> None:
        (ax,) = _axes.one_each(axes, 1, "chart")
        for name in (condition["condition"] for condition in self.conditions):
            points = [point for point in self.points if point["condition"] == name]
            ax.plot(*([point[key] for point in points] for key in ("froude", "c_t")), "o-", label=_axes.plain(name))
        ax.set(xlabel="Froude number (–)", ylabel="total resistance coefficient (–)")


def wavecut(
    table: FilePath | ArrayLike,
    speed: Quantity,
    *,
    to: Quantity | None = None,
    tank_width: Quantity | None = None,
    distance: Quantity | None = None,
    length: Quantity | None = None,
    wetted_area: Quantity | None = None,
    **fluid: Unpack[Fluid],
) -> WaveResistance:
    """Wave resistance and the wave spectrum from a longitudinal cut, as `hotfilm wavecut` gives them.

    table: a file or a data frame of x, counted aft of the model's middle, and the elevation. Or rows of both in metres.
    speed: the model's.
    to: where to end the cut, before the wall's reflection.
    tank_width, distance, length: the tank's width, the gauge's distance from the track and the model's length, from
        which that end is worked out.
    wetted_area: for the coefficient.

    Raises ValueError if the cut is too short or too coarse for the waves at that speed.
    """
    options: dict[str, Any] = dict(fluid, speed=speed, to=to, wetted_area=wetted_area)
    options |= dict(tank_width=tank_width, distance=distance, length=length)
    with table_of(table) as given:
        text, warnings, svg = _core.wavecut(given, options)
    found = WaveResistance.of(text, svg)
    warn(warnings + found.warnings)
    return found


def resistance(
    table: FilePath | pandas.DataFrame,
    *,
    length: Quantity | None = None,
    wetted_area: Quantity | None = None,
    form_factor: float | None = None,
    line: Literal["ittc57", "prandtl-schlichting"] = "ittc57",
    offsets: FilePath | None = None,
    draught: Quantity | None = None,
    tank: Sequence[Quantity] | None = None,
    section_area: Quantity | None = None,
    gauges: Sequence[Quantity] | None = None,
    **fluid: Unpack[Fluid],
) -> Resistance:
    """Reduces a resistance test, as `hotfilm resistance` does.

    table: a file or a data frame with `speed` and `resistance`, and `condition`, `temperature`, `fore` and `aft`.
    length, wetted_area, form_factor: the model's. The form factor is by default Prohaska's.
    offsets, draught: a table of half-breadths, for Michell's wave resistance, and the z of the water in it.
    tank, section_area: the tank's width and depth, and the model's greatest section, for the blockage.
    gauges: where `fore` and `aft` were measured.

    Raises ValueError if a run or a size is out of range, or a size is needed and not given.
    """
    options: dict[str, Any] = dict(fluid, length=length, wetted_area=wetted_area, form_factor=form_factor, line=line)
    options |= dict(offsets=offsets, draught=draught, tank=tank, section_area=section_area, gauges=gauges)
    with table_of(table) as given:
        text, warnings, svg = _core.resistance(given, options)
    found = Resistance.of(text, svg)
    warn(warnings + found.warnings)
    return found
