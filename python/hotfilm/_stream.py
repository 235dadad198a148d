"""Detection as the samples come."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _core
from ._display import Fields, Table, warn
from ._options import Detecting, FilePath
from ._record import Record, beside

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclasses.dataclass(frozen=True)
class Event(Fields):
    """The "start" or "end" of a burst, or the "fault" or "recovery" of a probe."""

    event: str
    #: The channel's index in the block, from 0.
    channel: int
    #: From which sample it holds, counted from 0, and that in seconds.
    sample: int
    time_s: float
    #: For a fault or a recovery, "dead", "clipped" or "oscillating". "gaps" is only ever a fault.
    flag: str | None


class Stream:
    """Detects bursts in blocks of any size, as `hotfilm stream` does. Its attributes hold a value for each channel.

    rate: in Hz, above zero.
    channels: their number, from 1 to 10,000.
    window: the seconds that `window_intermittency` looks back.
    axis: that of time, in blocks of two dimensions.

    The other options are those of `detect`. With a `threshold` the method is "murphy-corrected" unless another is
    named. With neither that nor a calibration, "auto" learns, and is "uncertain" until it has seen both states.

    Raises ValueError if an option is out of range.
    """

    def __init__(
        self,
        rate: float,
        channels: int = 1,
        *,
        window: float = 10.0,
        axis: int = -1,
        reference: FilePath | ArrayLike | Record | None = None,
        **options: Unpack[Detecting],
    ) -> None:
        given: dict[str, Any] = dict(options)
        if given.get("threshold") is not None and given.get("method") is None:
            given["method"] = "murphy-corrected"
        self._stream = _core.Stream(rate, channels, window, given, beside(reference, rate, axis))
        self._rate, self._axis = float(rate), axis
        warn(self._stream.warnings)

    def push(self, block: ArrayLike) -> Table[Event]:
        """Takes the next samples of every channel. Returns the edges that they decide, then faults and recoveries.

        Raises ValueError, and takes nothing, if the block has another number of channels.
        """
        if np.size(block) == 0:
            return Table(Event, ())
        axis = self._axis if np.ndim(block) > 1 else 0
        return self._events(self._stream.push(_arrays.rows(block, axis)))

    def finish(self) -> Table[Event]:
        """Decides all samples so far, and ends any open burst. Pushing may go on afterwards."""
        return self._events(self._stream.finish())

    def _events(self, events: Iterable[tuple[str, int, int, str | None]]) -> Table[Event]:
        return Table(
            Event, (Event(name, channel, sample, sample / self._rate, flag) for name, channel, sample, flag in events)
        )

    @property
    def intermittency(self) -> NDArray[np.float64]:
        """The turbulent share of the decided samples, from 0 to 1, or NaN while there are none."""
        return np.array([channel[0] for channel in self._stream.state()[1]], np.float64)

    @property
    def window_intermittency(self) -> NDArray[np.float64]:
        """The same over the window that ends with the last decided sample."""
        return np.array([channel[1] for channel in self._stream.state()[1]], np.float64)

    @property
    def samples(self) -> NDArray[np.int64]:
        """The number that have been decided, missing ones left out."""
        return np.array([channel[2] for channel in self._stream.state()[1]], np.int64)

    @property
    def flags(self) -> list[list[str]]:
        """Which of "uncertain", "dead", "clipped" and "oscillating" hold now, and "gaps" after a dropout."""
        return [channel[3] for channel in self._stream.state()[1]]

    @property
    def delay_s(self) -> float:
        """For all channels, the most seconds that can pass between a sample and the decision on it."""
        return self._stream.state()[0] / self._rate
