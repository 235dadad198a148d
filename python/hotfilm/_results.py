"""All that a campaign gave."""

from __future__ import annotations

import json
import os
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any, overload

from . import _axes, _core
from ._detect import Columns, attach, rows_of
from ._display import SHOWN, Plotted, Table, warn
from ._evidence import Evidence, evidence_of
from ._findings import Curve, Decision, Failure, Profile, Row
from ._options import Channel, FilePath
from ._sources import InCampaign
from ._velocity import VelocityCalibration


class Results(Columns[Row], Plotted):
    """A `Row` for each run and probe, and all else that a campaign gave. Each field is also at hand for all rows.

    `results["run04.txt", "P1"]` is one row, and `results["run04.txt"]` has the rows of one run. Its `plot` is the map
    of all runs, with up to twelve figures of profiles and twelve of curves. On axes it is the profiles, or else the
    curves: all on one pair, or each figure on its pair. A pickle holds what results.h5 does.
    """

    #: For each probe and condition, and for each run of an array or traverse.
    curves: Table[Curve]
    profiles: Table[Profile]
    #: Each velocity calibration that was used.
    velocity_calibrations: Table[VelocityCalibration]
    #: What the user has overruled.
    decisions: Table[Decision]
    #: What could not be analysed, and what was dropped or assumed.
    failures: Table[Failure]
    warnings: list[str]
    #: What the rows' flags say, once for each probe and cause.
    concerns: list[str]
    #: The model that gave Re_θ, in words.
    solved: str

    def __init__(self, results: _core.Results, campaign: _core.Campaign | None = None) -> None:
        super().__init__(Row, rows_of(results, Row))
        attach(self, InCampaign(results, campaign))
        self._results = results
        self.curves = Table(Curve, (Curve(**fields) for fields in json.loads(results.curves())))
        profiles = json.loads(results.profiles())
        self.profiles = Table(Profile, (Profile(**{k: v for k, v in kept.items() if k != "law"}) for kept in profiles))
        laws = json.loads(results.velocity_calibrations())
        self.velocity_calibrations = Table(VelocityCalibration, (VelocityCalibration(**fields) for fields in laws))
        self.decisions = Table(Decision, (Decision(**fields) for fields in json.loads(results.decisions())))
        self.failures = Table(Failure, (Failure(**fields) for fields in json.loads(results.failures())))
        self.warnings, self.concerns, self.solved = results.warnings(), results.concerns(), results.solved()

    @classmethod
    def open(cls, path: FilePath) -> Results:
        """Reads a results.h5 of this or an earlier release. Raises OSError or ValueError if it cannot."""
        return cls(_core.Results.open(path))

    @property
    def rows(self) -> Table[Row]:
        """The rows alone."""
        return self[:]

    @overload
    def __getitem__(self, index: int | tuple[FilePath, Channel]) -> Row: ...
    @overload
    def __getitem__(self, index: slice | FilePath) -> Table[Row]: ...
    def __getitem__(self, index: int | slice | FilePath | tuple[FilePath, Channel]) -> Row | Table[Row]:
        if isinstance(index, str | os.PathLike):
            return Table(Row, self._of_run(index))
        if not isinstance(index, tuple):
            return super().__getitem__(index)
        file, probe = index
        rows = self._of_run(file)
        found = [row for row in rows if (row.probe or row.channel) == str(probe)]
        if not found:
            raise KeyError(
                f"{file} has no result at {probe}; it has {some_of(row.probe or row.channel for row in rows)}"
            )
        if len(found) > 1:
            raise KeyError(f"{file} has {len(found)} results at {probe}; give only the file, and pick by `from_s`")
        return found[0]

    def _of_run(self, file: FilePath) -> list[Row]:
        """By the file as the campaign spells it or, where that tells it from the others, by the end of its path."""
        wanted = slashed(file)
        rows = [row for row in self if slashed(row.file) == wanted]
        rows = rows or [row for row in self if slashed(row.file).endswith(f"/{wanted}")]
        if len({row.file for row in rows}) != 1:
            known = some_of(row.file for row in rows or self)
            raise KeyError(f"{file} is not the file of one run; spell it as the campaign does, such as {known}")
        return rows

    def save(self, folder: FilePath, *, title: str = "Campaign", report: bool = True) -> None:
        """Writes what `hotfilm batch --out` does: results.h5, tables, calibrations, and the report with its figures.

        Raises ValueError, and writes nothing, if there are no rows or a file of one of those names is not an earlier
        output. Raises OSError if a file cannot be written.
        """
        warning = self._results.save(folder, title if report else None)
        warn([warning] if warning else [])

    def evidence(self) -> dict[str, Evidence]:
        """The figures and tables of `hotfilm batch --evidence` by their kind, such as "space-time" or "spectra".

        Ensemble means need a run with `traces`, and results that were read back have none.
        """
        return evidence_of(self._results)

    def methods(self) -> str:
        """A paragraph on what was done, with the settings, the version and the number of decisions."""
        return self._results.methods()

    def _figure(self) -> str:
        return self._results.sheet()

    def _draw_on(self, axes: list[Any]) -> None:
        _axes.draw_figures(axes, json.loads(self._results.figures()))

    def _repr_svg_(self) -> str | None:
        return self._figure() if self else None

    def __reduce__(self) -> tuple[Any, ...]:
        # Later releases are sure to open that format.
        with tempfile.TemporaryDirectory() as folder:
            self._results.write(path := Path(folder, "results.h5"))
            return Results._unpickled, (path.read_bytes(),), {"concerns": self.concerns}

    @classmethod
    def _unpickled(cls, content: bytes) -> Results:
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "results.h5")).write_bytes(content)
            return cls.open(path)


def slashed(file: FilePath) -> str:
    return os.fspath(file).replace("\\", "/").removeprefix("./")


def some_of(names: Iterable[str]) -> str:
    return ", ".join(list(dict.fromkeys(names))[:SHOWN])
