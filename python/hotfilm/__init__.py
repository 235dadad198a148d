"""Boundary-layer intermittency from hot-film anemometer records.

    found = hotfilm.detect(x, 1000)
    found.intermittency, found.interval, found.bursts, found.flags

Keyword options have the names of the command line's options, and attributes those of its JSON fields. Bare
numbers are SI, and text such as "31.5 in" carries its unit. Bad input raises ValueError, or OSError if the system
refuses a file; the library's have `file`, `line`, `cause` and `cure`. What was dropped or assumed is a
`HotfilmWarning`.
"""

from ._campaign import Campaign
from ._core import VERSION
from ._detect import Detection, Detections, detect
from ._display import HotfilmWarning, Plot, Table
from ._evidence import Evidence
from ._filter import filtfilt
from ._findings import Curve, Decision, Failure, Profile, Row
from ._layer import Layer, Station, layer
from ._record import Record, read
from ._resistance import Resistance, WaveResistance, resistance, wavecut
from ._results import Results
from ._sources import Spectra, Spectrum
from ._stream import Event, Stream
from ._traverse import VelocityProfile, WakeFraction, profile, wake_fraction
from ._trip import Advice, TripRow, trip
from ._velocity import VelocityCalibration, velocity

__version__: str = VERSION
__all__ = [
    "Advice",
    "Campaign",
    "Curve",
    "Decision",
    "Detection",
    "Detections",
    "Event",
    "Evidence",
    "Failure",
    "HotfilmWarning",
    "Layer",
    "Plot",
    "Profile",
    "Record",
    "Resistance",
    "Results",
    "Row",
    "Spectra",
    "Spectrum",
    "Station",
    "Stream",
    "Table",
    "TripRow",
    "VelocityCalibration",
    "VelocityProfile",
    "WakeFraction",
    "WaveResistance",
    "detect",
    "filtfilt",
    "layer",
    "profile",
    "read",
    "resistance",
    "trip",
    "velocity",
    "wake_fraction",
    "wavecut",
]
