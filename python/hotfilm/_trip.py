"""Which trip, how tall and where."""

from __future__ import annotations

import dataclasses
import json
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike

from . import _axes, _core
from ._display import Fields, Plotted, Table, warn
from ._options import FilePath, Flow, Quantity
from ._results import Results

if TYPE_CHECKING:
    import pandas
    from typing_extensions import Unpack


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TripRow(Fields):
    """The trip at one speed."""

    speed_m_s: float
    #: "works", "marginal" or "fails".
    verdict: str
    works: bool
    re_theta: float
    k: float
    delta_m: float
    #: The least height that reaches the critical Re_k, and the least that is no longer marginal.
    height_m: float
    working_height_m: float
    layers: int | None
    barlow_height_m: float
    barlow_layers: int | None
    re_k: float
    forward_x_m: float | None
    drag_n: float
    lost_friction_n: float | None
    remmlinger_height_m: float | None
    critical_re_theta: float | None
    transition_length_m: float | None
    geometry: str
    side: str | None

    def __repr__(self) -> str:
        return self._brief("speed_m_s", "verdict", "re_k", "re_theta")


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Advice(TripRow, Plotted):
    """What to fit, with the row of the speed that it is sized for.

    Its `plot` shows where a trip works, as position against speed. On axes it is the most forward place allowed at each
    of its `speeds`, and the verdict at its place.
    """

    device: str
    x_m: float
    fitted_height_m: float
    lowest_speed_m_s: float | None
    ittc_x_m: float | None
    ittc_lowest_speed_m_s: float | None
    critical_re_k: float
    marginal_re_k: list[float]
    model: str
    limits: dict[str, Any]
    #: The advice in plain words.
    recommendation: str
    warnings: list[str]
    speeds: Table[TripRow]
    transition_zone: list[dict[str, float]]

    def __repr__(self) -> str:
        return self.recommendation

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each of its `speeds`."""
        return self.speeds.to_pandas()

    def _figure(self) -> str:
        return str(vars(self)["_svg"])

    def _draw_on(self, axes: list[Any]) -> None:
        (ax,) = _axes.one_each(axes, 1, "chart")
        ax.plot(self.speeds.speed_m_s, self.speeds.forward_x_m, marker=".", label="most forward place allowed")
        for verdict, marker in dict(works="^", marginal="o", fails="x").items():
            if speeds := [row.speed_m_s for row in self.speeds if row.verdict == verdict]:
                ax.plot(speeds, [self.x_m] * len(speeds), marker, label=verdict)
        ax.set(xlabel="speed (m/s)", ylabel="distance aft of the bow (m)")
        ax.legend()


def trip(
    speed: ArrayLike,
    *,
    device: Literal["wire", "studs", "sand", "hama"] = "hama",
    at: Quantity | None = None,
    height: Quantity | None = None,
    critical: float | None = None,
    tape: Quantity | None = None,
    turbulence: Quantity | None = None,
    spacing: float | None = None,
    drag_coefficient: float | None = None,
    girth: Quantity | None = None,
    wetted_area: Quantity | None = None,
    form_factor: float | None = None,
    results: Results | FilePath | None = None,
    condition: str | None = None,
    min_re_theta: float | None = None,
    jump: float | None = None,
    k_limit: float | None = None,
    **flow: Unpack[Flow],
) -> Advice:
    """Sizes, places and judges a trip, as `hotfilm trip` does. The model and the fluid are given as for `layer`.

    speed: one or more, from 0.001 to 1000 m/s, or "LOW..HIGH" for nine over a range.
    at, height: the place and the height to judge. By default they are chosen.
    critical: your own roughness Reynolds number, from which a trip works.
    tape: for "hama", one layer's thickness.
    turbulence, spacing: for "sand", the level in per cent and Remmlinger's spacing parameter.
    drag_coefficient, girth, wetted_area, form_factor: for the trip's drag and the friction lost ahead of it.
    results, condition: a campaign, and its tripped condition, that give the three limits below.
    min_re_theta, jump, k_limit: the Re_θ at which a tripped layer turns turbulent (250), the rise in Re_θ that a
        trip is worth (100), and the K beyond which turbulence dies out (3e-6).

    Raises ValueError if an option is out of range, the place lies behind separation, or the results have no jump.
    """
    if condition is not None and results is None:
        raise ValueError("`condition` is given without `results`; give both")
    options: dict[str, Any] = dict(flow, speed=speed, device=device, at=at, height=height, critical=critical, tape=tape)
    options |= dict(turbulence=turbulence, spacing=spacing, drag_coefficient=drag_coefficient, girth=girth)
    options |= dict(wetted_area=wetted_area, form_factor=form_factor)
    options |= dict(min_re_theta=min_re_theta, jump=jump, k_limit=k_limit)
    measured = results if results is None or isinstance(results, Results) else Results.open(results)
    text, warnings, svg = _core.trip(options, None if measured is None else measured._results, condition)
    fields = json.loads(text)
    advice = Advice(**fields | {"speeds": Table(TripRow, (TripRow(**row) for row in fields["speeds"]))})
    vars(advice)["_svg"] = svg
    warn(warnings)
    return advice
