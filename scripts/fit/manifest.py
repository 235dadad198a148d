"""The measured records that records.csv lists, fetched from their authors' repositories and checked."""

import csv
import hashlib
import io
import os
from dataclasses import dataclass
from http.client import HTTPException
from pathlib import Path
from urllib.parse import quote
from urllib.request import urlopen

import numpy as np

from readers import READERS, Samples

TABLE = Path(__file__).with_name("records.csv")
GITHUB = "https://raw.githubusercontent.com"
#: Seconds of silence after which a download has failed.
TIMEOUT = 60


@dataclass(frozen=True)
class Entry:
    rig: str
    name: str
    repository: str
    commit: str
    path: str
    #: A key of `READERS`.
    format: str
    #: The column or the variable, where the format has any.
    channel: str
    #: The record is so many of the channel's first samples.
    count: int
    rate: float
    probe: str | None
    speed: float | None
    #: The least and greatest intermittency that counts as right. It is model-labelled.
    range: tuple[float, float] | None
    checksum: str


class RecordError(Exception):
    """Names the record, the cause and the cure."""


def entries(table: Path = TABLE) -> list[Entry]:
    with table.open(newline="", encoding="utf-8") as lines:
        return [
            Entry(
                rig=row["rig"],
                name=row["name"],
                repository=row["repository"],
                commit=row["commit"],
                path=row["path"],
                format=row["format"],
                channel=row["channel"],
                count=int(row["count"]),
                rate=float(row["rate"]),
                probe=row["probe"] or None,
                speed=float(row["speed"]) if row["speed"] else None,
                range=(float(row["low"]), float(row["high"])) if row["low"] else None,
                checksum=row["checksum"],
            )
            for row in csv.DictReader(lines)
        ]


def checksum(x: Samples) -> str:
    """Of the samples and not of the file, so that a cache can be checked without the file."""
    return hashlib.sha256(x.astype("<f4").tobytes()).hexdigest()[:16]


def failure(entry: Entry, cause: str, cure: str) -> RecordError:
    return RecordError(f"record '{entry.name}' of {entry.rig}: {cause}. {cure}.")


def store(file: Path, content: bytes) -> None:
    """By a rename, so that neither an interruption nor a second process leaves half a file."""
    part = file.with_suffix(f".{os.getpid()}.part")
    part.write_bytes(content)
    part.replace(file)


def download(entry: Entry, cache: Path, base: str) -> Path:
    """The file is kept, since it may hold other records."""
    place = quote(f"{entry.repository}/{entry.commit}/{entry.path}")
    # Some of the true paths are too long for Windows.
    file = cache / "downloads" / hashlib.sha256(place.encode()).hexdigest()[:16]
    if not file.exists():
        file.parent.mkdir(parents=True, exist_ok=True)
        try:
            with urlopen(f"{base}/{place}", timeout=TIMEOUT) as answer:
                content = answer.read()
        except (OSError, HTTPException) as error:
            cure = f"Check the connection and try again, or save a copy of that file as {file}"
            raise failure(entry, f"cannot download {base}/{place} ({error})", cure) from error
        store(file, content)
    return file


def verified(entry: Entry, x: Samples, origin: str, cure: str) -> Samples:
    if (found := checksum(x)) != entry.checksum:
        cause = f"{origin} gives {x.size} samples with checksum {found}, not {entry.count} with {entry.checksum}"
        raise failure(entry, cause, cure)
    return x


def extract(entry: Entry, file: Path) -> Samples:
    cure = f"Delete {file} to download it again, and if that does not help, correct the record's line in the table"
    try:
        x = READERS[entry.format](file, entry.channel, entry.count)
    except Exception as error:  # SciPy has no one error for a damaged file.
        raise failure(entry, f"cannot read {entry.path} as {entry.format} ({error!r})", cure) from error
    return verified(entry, x, entry.path, cure)


def samples(entry: Entry, cache: Path, base: str = GITHUB) -> Samples:
    """From the cache if they are there, and otherwise from the repository under the URL `base`."""
    saved = cache / f"{entry.checksum}.npy"
    if not saved.exists():
        content = io.BytesIO()
        np.save(content, extract(entry, download(entry, cache, base)))
        store(saved, content.getvalue())
    cure = "Delete it, and it will be made again"
    try:
        x = np.load(saved).astype(np.float32)
    except (OSError, ValueError, EOFError) as error:
        raise failure(entry, f"cannot read {saved} ({error})", cure) from error
    return verified(entry, x, str(saved), cure)
