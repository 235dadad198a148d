"""The laminar boundary layer along a shape."""

from __future__ import annotations

import dataclasses
import json
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from . import _axes, _core
from ._display import Fields, Plotted, Table, warn
from ._options import Flow, Quantity

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Station(Fields):
    """The laminar layer at one place. Behind separation it has no values."""

    #: Aft of the bow, and along the surface from the stagnation point.
    x_m: float
    s_m: float | None
    edge_speed_m_s: float | None
    theta_m: float | None
    delta_star_m: float | None
    h: float | None
    cf: float | None
    re_theta: float | None
    #: Thwaites's λ. Python has taken the word itself.
    lambda_: float | None
    k: float | None
    geometry: str
    side: str | None
    #: Whether natural transition is expected ahead of it, and where: by Abu-Ghannam and Shaw, and by Mayle.
    behind_onset: bool
    turbulence_percent: float
    onset_x_m: float | None
    onset_re_theta: float | None
    mayle_x_m: float | None
    mayle_re_theta: float | None

    def to_dict(self) -> dict[str, Any]:
        return {name.removesuffix("_"): value for name, value in super().to_dict().items()}

    def __repr__(self) -> str:
        return self._brief("x_m", "re_theta", "k", "behind_onset")


class Layer(Table[Station], Plotted):
    """A `Station` for each place. `layer.re_theta` and the other fields hold a value for each.

    Its `plot` has the shape, and Re_θ and K along it. On axes it is Re_θ at the stations.
    """

    #: What was solved, in words, and how many metres aft the laminar layer separates, if it does.
    solved: str
    separation_m: float | None
    warnings: list[str]

    def __init__(self, options: dict[str, Any]) -> None:
        places, self.solved, self.separation_m, self.warnings, self._svg = _core.layer(options)
        super().__init__(Station, (Station(lambda_=fields.pop("lambda"), **fields) for fields in json.loads(places)))

    def _figure(self) -> str:
        return self._svg

    def _draw_on(self, axes: list[Any]) -> None:
        (ax,) = _axes.one_each(axes, 1, "chart")
        ax.plot(self.x_m, self.re_theta, marker="o")
        ax.set(xlabel="distance aft of the bow (m)", ylabel=r"computed Re$_\theta$ (–)")


def layer(
    speed: Quantity, at: ArrayLike | None = None, *, turbulence: Quantity | None = None, **flow: Unpack[Flow]
) -> Layer:
    """Re_θ, K, θ, δ*, H and c_f of the laminar layer, as `hotfilm layer` gives them.

    speed: the model's, above zero.
    at: distances aft of the bow, or shares of the length as in "5%". The default is twenty along the attached layer.
    turbulence: the free stream's level in per cent, for natural transition. The default is 0.1, a quiet tunnel.
    shape: "plate" (the default), "suboff", a NACA code such as "naca4412", a file, or (x, y) pairs in metres.
    length, breadth: to scale the shape to.
    angle, side: a section's incidence in degrees, positive nose up, and "upper" or "lower".
    revolve: whether the outline is the radius of a body of revolution.
    outline: for a file of edge speeds or pressures, the shape that they were found on.
    temperature, salt, air, pressure: the fluid, by default fresh water at 20 °C.
    viscosity, density: in m²/s and kg/m³, in place of the fluid's own.

    Raises ValueError if an option is out of range, or the shape cannot be read or solved.
    """
    found = Layer(dict(flow, speed=speed, at=at, turbulence=turbulence))
    warn(found.warnings)
    return found
