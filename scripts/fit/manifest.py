"""The measured records that records.csv lists."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

TABLE = Path(__file__).with_name("records.csv")


@dataclass(frozen=True)
class Entry:
    rig: str
    name: str
    rate: float
    probe: str | None
    speed: float | None
    range: tuple[float, float] | None
    checksum: str


def entries(table: Path = TABLE) -> list[Entry]:
    with table.open(newline="") as lines:
        return [
            Entry(
                row["rig"],
                row["name"],
                float(row["rate"]),
                row["probe"] or None,
                float(row["speed"]) if row["speed"] else None,
                (float(row["low"]), float(row["high"])) if row["low"] else None,
                row["checksum"],
            )
            for row in csv.DictReader(lines)
        ]


def samples(entry: Entry, cache: Path) -> NDArray[np.float32]:
    return np.load(cache / f"{entry.checksum}.npy")
