"""One channel out of a laboratory's file, for each `format` in records.csv."""

from collections.abc import Callable
from itertools import dropwhile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.io import loadmat

Samples = NDArray[np.float32]


def is_heading(line: str) -> bool:
    try:
        float(line.split()[0])
    except (IndexError, ValueError):
        return True
    return False


def text(file: Path, column: str, count: int) -> Samples:
    """Columns are counted from 1, and parted by blanks or commas."""
    # Latin-1 takes any byte, and only the headings go beyond ASCII.
    rows = list(dropwhile(is_heading, file.read_text("latin-1").replace(",", " ").split("\n")))
    if not rows:
        raise ValueError("no line starts with a number")
    return np.loadtxt(rows[:count], usecols=int(column) - 1, ndmin=1).astype(np.float32)


def float32(file: Path, _: str, count: int) -> Samples:
    """Little-endian, with one channel and no header."""
    return np.fromfile(file, "<f4", count)


def mat(file: Path, variable: str, count: int) -> Samples:
    with file.open("rb") as content:
        return loadmat(content)[variable].ravel()[:count].astype(np.float32)


READERS: dict[str, Callable[[Path, str, int], Samples]] = {"text": text, "float32": float32, "mat": mat}
