"""The figures of a paper, each with its numbers."""

from __future__ import annotations

import dataclasses
import io
from typing import TYPE_CHECKING

from . import _core
from ._display import Plot

if TYPE_CHECKING:
    import pandas


@dataclasses.dataclass(frozen=True)
class Evidence:
    """The figures of one kind, and the table of their numbers."""

    #: By name. Each can be shown in a notebook, or saved.
    figures: dict[str, Plot]
    #: CSV. Its first column names the figure that a line belongs to, and its last says why a number is missing.
    table: str = dataclasses.field(repr=False)

    def to_pandas(self) -> pandas.DataFrame:
        """The table as a frame."""
        import pandas

        return pandas.read_csv(io.StringIO(self.table), dtype={"file": str, "probe": str, "condition": str})


def evidence_of(results: _core.Results) -> dict[str, Evidence]:
    return {
        kind: Evidence({name: Plot(svg) for name, svg in figures}, table) for kind, table, figures in results.evidence()
    }
