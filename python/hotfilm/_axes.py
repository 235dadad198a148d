"""Drawing on Matplotlib's axes, through their methods alone."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

INK: str = "#1a3a5c"
BURST: str = "#f6c97a"
LEFT_OUT: str = "#dcdcdc"
MARKERS: str = "os^Dv>"


def plain(text: str) -> str:
    """Matplotlib would take text between dollar signs for a formula, and skip a name that starts with _ in a legend."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def one_each(axes: Sequence[Any], count: int, what: str) -> Sequence[Any]:
    if len(axes) < count:
        raise ValueError(f"{len(axes)} axes are given for {count} {what}; give one each")
    return axes[:count]


def draw_signal(
    ax: Any, times: NDArray[np.float64], samples: NDArray[Any], unit: str, shades: Mapping[str, NDArray[np.float64]]
) -> None:
    """`shades` has the start and the end in seconds of each stretch, by colour."""
    for colour, stretches in shades.items():
        spans = [(start, end - start) for start, end in stretches]
        ax.broken_barh(spans, (0, 1), transform=ax.get_xaxis_transform(), facecolor=colour, zorder=0)
    ax.plot(times, samples, color=INK, linewidth=0.6)
    ax.set(xlabel="time (s)", ylabel=plain(f"signal ({unit})") if unit else "signal", xlim=(times[0], times[-1]))


def draw_figures(axes: Sequence[Any], figures: Sequence[Mapping[str, Any]]) -> None:
    """Each figure of intermittency on its axes, or all on one pair."""
    if not figures:
        raise ValueError("these results have no curves and no profiles; plot their rows")
    together = len(axes) == 1 and len(figures) > 1
    if together and len({figure["x_label"] for figure in figures}) > 1:
        together = False
    markers = itertools.cycle(MARKERS)
    for ax, figure in zip(
        [*axes] * len(figures) if together else one_each(axes, len(figures), "figures"), figures, strict=True
    ):
        markers = markers if together else itertools.cycle(MARKERS)
        for series in (series for series in figure["series"] if series["points"]):
            places, shares, intervals = map(np.array, zip(*series["points"], strict=True))
            name = ", ".join(filter(None, [figure["title"] if together else "", series["name"]]))
            errors = np.abs(intervals.T - shares)
            bars = ax.errorbar(places, shares, errors, fmt=next(markers), elinewidth=0.8, label=plain(name))
            ax.plot(*np.reshape(series["line"], (-1, 2)).T, color=bars[0].get_color())
        ax.set(xlabel=figure["x_label"].replace("Re_θ", r"Re$_\theta$"), ylabel="intermittency, γ (–)")
        ax.set_title("" if together else plain(figure["title"]))
        if ax.get_legend_handles_labels()[0]:
            ax.legend()
