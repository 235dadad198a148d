"""Where a result gets its plot, its samples and its spectra from, when it is asked for them."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._record import Record


class Spectrum(NamedTuple):
    """A one-sided power spectral density from 0 Hz up, in the signal's unit squared per Hz."""

    frequency_hz: NDArray[np.float64]
    density: NDArray[np.float64]


class Spectra(NamedTuple):
    """Of the laminar stretches and of the bursts. Each is None if no such stretch lasts 16 samples."""

    laminar: Spectrum | None
    turbulent: Spectrum | None


@dataclasses.dataclass(frozen=True)
class InMemory:
    """The caller's samples. They are analysed again, since keeping what a plot needs would slow every call."""

    record: Record
    #: It does that, and raises ValueError if the results are no longer the same.
    results: Callable[[], _core.Results]
    has_samples = True

    def figure(self, row: int) -> str:
        return self.results().signals(row)

    def signal(self, results: _core.Results, row: int, channel: str, extent: range) -> tuple[NDArray[Any], str]:
        if self.record.channels.count(channel) != 1:
            raise ValueError(f"several channels are called {channel}; give each a different name")
        place, first = self.record.channels.index(channel), self.record.first_sample
        return self.record.samples[place][extent.start - first : extent.stop - first], self.record.units[place] or ""


@dataclasses.dataclass(frozen=True)
class InCampaign:
    """The records of a campaign, which are read again. Results that were opened or unpickled have no campaign."""

    held: _core.Results
    campaign: _core.Campaign | None

    @property
    def has_samples(self) -> bool:
        return self.campaign is not None

    def results(self) -> _core.Results:
        return self.held

    def figure(self, row: int) -> str:
        return self._campaign().plot_row(self.held, row)

    def signal(self, results: _core.Results, row: int, channel: str, extent: range) -> tuple[NDArray[Any], str]:
        return self._campaign().signal(results, row)

    def _campaign(self) -> _core.Campaign:
        if self.campaign is None:
            raise ValueError("stored results do not hold their samples; open the campaign, and use its `plot`")
        return self.campaign
