"""What a campaign finds. Intervals hold 95 %, and a value that the runs do not cover is None."""

from __future__ import annotations

import dataclasses
from typing import Any

from ._detect import Detection
from ._display import Fields
from ._traverse import VelocityProfile


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Row(Detection):
    """One probe in one run."""

    probe: str = ""
    condition: str = ""
    x_m: float | None = None
    y_m: float | None = None
    speed_m_s: float | None = None
    re_theta: float | None = None
    k: float | None = None
    side: str | None = None
    geometry: str | None = None
    convected_from: str = ""
    convection_m_s: float | None = None
    coherence: float | None = None
    angle_deg: float | None = None
    z_m: float | None = None
    #: Where `re_theta` comes from: "computed", "measured", "interpolated" or "given".
    re_theta_from: str | None = None
    computed_re_theta: float | None = None
    measured_re_theta: float | None = None

    def __repr__(self) -> str:
        return self._brief("file", "probe" if self.probe else "channel", "re_theta", "intermittency", "flags")


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Curve(Fields):
    """Transition against Re_θ, at one probe under one condition."""

    model: str
    condition: str
    probe: str
    #: Where the intermittency leaves 0, is 0.5 and is 0.99.
    re_theta_onset: float | None
    re_theta_half: float | None
    re_theta_end: float | None
    onset_interval: list[float] | None
    half_interval: list[float] | None
    end_interval: list[float] | None
    length: float | None
    #: The untripped condition, and how much lower in Re_θ this one's midpoint lies.
    baseline: str | None
    momentum_jump: float | None
    jump_interval: list[float] | None
    momentum_jump_end: float | None
    flags: list[str]
    left_out: list[str]
    outliers: list[str]
    length_squared: float | None
    laminar_plateau: float | None
    turbulent_plateau: float | None
    geometry: str | None
    natural_re_theta: float | None
    mayle_re_theta: float | None
    #: The sound runs, each with `re_theta`, `intermittency`, `interval`, `precision_limit` and `runs`.
    points: list[dict[str, Any]]
    re_theta_from: str | None = None

    def __repr__(self) -> str:
        return self._brief("probe", "condition", "re_theta_onset", "re_theta_half", "re_theta_end", "flags")


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Profile(Fields):
    """Transition against position, in the `file` of an array or in the traverse of a `probe`."""

    file: str
    probe: str
    condition: str
    speed_m_s: float | None
    #: "x" or "y", and the other coordinate.
    along: str
    at_m: float | None
    #: Where the intermittency leaves 0, is 0.5 and is 0.99.
    onset_m: float | None
    half_m: float | None
    end_m: float | None
    onset_interval: list[float] | None
    half_interval: list[float] | None
    end_interval: list[float] | None
    length_m: float | None
    length_interval: list[float] | None
    spot_rate: float | None
    spot_rate_interval: list[float] | None
    spot_parameter: float | None
    flags: list[str]
    left_out: list[str]
    outliers: list[str]
    #: The sound results, each with `position_m`, `intermittency`, `interval` and `rows`.
    points: list[dict[str, Any]]
    rows: list[int]
    side: str | None
    natural_onset_m: float | None
    angle_deg: float | None = None
    chord_m: float | None = None
    reynolds_per_m: float | None = None
    #: The waves that most probes share, the slope of the logarithm of their rms against x, and why either is missing.
    wave_hz: float | None = None
    wave_growth_per_m: float | None = None
    wave_growth_interval: list[float] | None = None
    wave_note: str | None = None
    #: The speeds of the fronts and the tails of spots, and why either is missing.
    spot_front_m_s: float | None = None
    spot_front_interval: list[float] | None = None
    spot_tail_m_s: float | None = None
    spot_tail_interval: list[float] | None = None
    spot_note: str | None = None
    z_m: float | None = None
    #: The layer or the wake, if it runs along y and its probes have a velocity calibration.
    velocity: VelocityProfile | None = None

    def __post_init__(self) -> None:
        given = vars(self)["velocity"]
        if isinstance(given, dict):
            vars(self)["velocity"] = VelocityProfile(**given)

    def __repr__(self) -> str:
        return self._brief("file" if self.file else "probe", "along", "onset_m", "half_m", "end_m", "flags")


@dataclasses.dataclass(frozen=True)
class Decision(Fields):
    """A decision of a campaign, and what became of it. Text that was not given is empty."""

    file: str
    probe: str
    decision: str
    from_s: float | None
    to_s: float | None
    value: float | None
    reason: str
    by: str
    date: str
    checksum: str
    #: The places of the rows that it was applied to, and the flags that they had before.
    rows: list[int]
    automatic_flags: list[str]
    #: Where it was not applied, why.
    remark: str


@dataclasses.dataclass(frozen=True)
class Failure(Fields):
    """A record, or one channel of it, that could not be analysed."""

    file: str
    message: str
