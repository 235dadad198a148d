"""From voltages to speeds."""

from __future__ import annotations

import dataclasses
import json
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _axes, _core
from ._display import Fields, Plotted, warn
from ._options import FilePath, Fitting
from ._tables import table_of

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class VelocityCalibration(Fields, Plotted):
    """The law that turns a probe's voltages into speeds.

    Its `plot` has the law and its residuals. On axes it is the residuals.
    """

    file: str
    #: "king" with A, B and n of E² = A + B Uⁿ, or "polynomial" with its coefficients from the constant on.
    law: str
    coefficients: list[float]
    range_v: list[float]
    range_m_s: list[float]
    #: The standard error of the fit.
    residual_m_s: float
    temperature_c: float | None
    sensor_temperature_c: float | None
    #: The factor by which voltages are brought to the calibration's temperature.
    correction: float
    warnings: list[str]
    #: Each with `speed_m_s`, `voltage_v` and `residual_m_s`.
    points: list[dict[str, float]]
    has_unit: bool

    def __repr__(self) -> str:
        return self._brief("law", "coefficients", "range_m_s", "residual_m_s")

    def speed(self, volts: ArrayLike) -> NDArray[np.float64]:
        """The speed in m/s at each of some voltages, in their shape. It warns of those beyond the calibrated range."""
        given = np.asarray(volts, np.float64)
        speeds, beyond = _core.speeds(json.dumps(self.to_dict()), given.ravel())
        warn([f"{beyond} of {given.size} voltages lie beyond the calibration, and are extrapolated"] if beyond else [])
        return speeds.reshape(given.shape)

    def _figure(self) -> str:
        return _core.velocity_figure(json.dumps(self.to_dict()))

    def _draw_on(self, axes: list[Any]) -> None:
        (ax,) = _axes.one_each(axes, 1, "chart")
        ax.plot(*([point[name] for point in self.points] for name in ("speed_m_s", "residual_m_s")), "o")
        ax.set(xlabel="speed (m/s)", ylabel="the law less the table (m/s)")


def velocity(
    table: FilePath | ArrayLike, *, encoding: str | None = None, **fitting: Unpack[Fitting]
) -> VelocityCalibration:
    """Fits a velocity calibration, as `hotfilm velocity` does.

    table: a file or a data frame of speeds, or of Pitot pressures, against voltages. Or rows of a speed and a voltage.
    velocity_law: "king" or "polynomial". By default it is King's, unless a polynomial fits far better.
    sensor_temperature, calibration_temperature, temperature: the sensor's, and the fluid's during the calibration
        and during the records. With them, voltages are corrected.
    air, density: for Pitot pressures, that they were read in air, or the fluid's density in kg/m³.

    Raises ValueError if the table is too short or not monotonic, or an option is out of range.
    """
    with table_of(table) as given:
        text, warnings = _core.velocity(dict(fitting, velocity=given, encoding=encoding))
    found = VelocityCalibration(**json.loads(text))
    warn(warnings + found.warnings)
    return found
