"""Every download here is from a folder that the test makes."""

import hashlib
import io
import re
import struct
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

from manifest import Entry, RecordError, checksum, entries, samples
from readers import READERS, Samples

VALUES = np.array([1.5, -0.1, 12.25], np.float32)
TWO_COLUMNS = b"0 1.5\n1 -0.1\n2 12.25\n"


@dataclass
class Host:
    folder: Path

    @property
    def cache(self) -> Path:
        return self.folder / "cache"

    def file(self, entry: Entry) -> Path:
        return self.folder / entry.repository / entry.commit / entry.path

    def publish(self, content: bytes, format: str = "text", channel: str = "2") -> Entry:
        path = "Day 1 (wake)/P=0,5 #2.dat"
        entry = Entry(
            "tunnel", "run 7", "a/b", "0" * 40, path, format, channel, 3, 1e3, None, 1, None, checksum(VALUES)
        )
        self.file(entry).parent.mkdir(parents=True)
        self.file(entry).write_bytes(content)
        return entry

    def samples(self, entry: Entry) -> Samples:
        return samples(entry, self.cache, self.folder.as_uri())

    def refuses(self, entry: Entry, cause: str, cure: str) -> None:
        with pytest.raises(RecordError, match=f"'run 7' of tunnel: .*{cause}.*{cure}"):
            self.samples(entry)


@pytest.fixture
def host(tmp_path: Path) -> Host:
    return Host(tmp_path)


def mat_file() -> bytes:
    content = io.BytesIO()
    savemat(content, {"speed": 24.0, "volts": [1.5, -0.1, 12.25, 9]})
    return content.getvalue()


LAYOUTS = {
    "blanks": ("text", "2", b"0.0  1.5  \r\n0.1  -0.1  \r\n0.2  12.25  "),
    "commas": ("text", "2", b"0e+00,1.5e+00\n1e-03,-1e-01\n2e-03,1.225e+01\n"),
    "one column": ("text", "1", b"Z=10.0; rate=1000.0\r\n1.5\r\n-0.1\r\n12.25\r\n"),
    "headings": ("text", "3", b"12:30:00\t20,5 \xb0C\n\t\nA\tB\tC\t\n0\t0\t1.5\t\n0\t0\t-1E-1\t\n0\t0\t12.25\t\n"),
    "more rows": ("text", "2", TWO_COLUMNS + b"3 9\nEnd\n"),
    "float32": ("float32", "", struct.pack("<4f", 1.5, -0.1, 12.25, 9)),
    "mat": ("mat", "volts", mat_file()),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_record_is_read_and_cached(host: Host, layout: str) -> None:
    format, channel, content = LAYOUTS[layout]
    entry = host.publish(content, format, channel)
    x = host.samples(entry)
    assert x.dtype == np.float32
    assert np.array_equal(x, VALUES)
    assert np.array_equal(np.load(host.cache / f"{entry.checksum}.npy"), VALUES)


def test_the_checksum_is_of_little_endian_float32() -> None:
    assert checksum(VALUES) == hashlib.sha256(struct.pack("<3f", 1.5, -0.1, 12.25)).hexdigest()[:16]


def test_a_file_is_downloaded_once_for_all_its_channels(host: Host) -> None:
    entry = host.publish(TWO_COLUMNS)
    host.samples(entry)
    host.file(entry).unlink()
    times = np.arange(3, dtype=np.float32)
    assert np.array_equal(host.samples(replace(entry, channel="1", checksum=checksum(times))), times)


def test_a_cached_record_needs_no_file(host: Host) -> None:
    entry = host.publish(b"")
    host.file(entry).unlink()
    host.cache.mkdir()
    np.save(host.cache / f"{entry.checksum}.npy", VALUES)
    assert np.array_equal(host.samples(entry), VALUES)


@pytest.mark.parametrize("content", [TWO_COLUMNS.replace(b"1.5", b"1.6"), b"0 1.5\n"])
def test_other_samples_are_refused_and_not_cached(host: Host, content: bytes) -> None:
    host.refuses(host.publish(content), "checksum", "download it again")
    assert not list(host.cache.glob("*.npy"))


def test_a_missing_file_is_refused_and_the_cure_works(host: Host) -> None:
    entry = host.publish(b"")
    host.file(entry).unlink()
    with pytest.raises(RecordError, match="'run 7' of tunnel: cannot download .*Check the connection") as refusal:
        host.samples(entry)
    Path(str(refusal.value).split("that file as ")[1].removesuffix(".")).write_bytes(TWO_COLUMNS)
    assert np.array_equal(host.samples(entry), VALUES)


@pytest.mark.parametrize(
    ("format", "channel", "content"),
    [("text", "2", b"<html>"), ("text", "3", TWO_COLUMNS), ("mat", "volts", b""), ("mat", "amps", mat_file())],
    ids=["no numbers", "no such column", "empty", "no such variable"],
)
def test_an_unreadable_file_is_refused(host: Host, format: str, channel: str, content: bytes) -> None:
    host.refuses(host.publish(content, format, channel), "cannot read", "download it again")


def test_a_damaged_cache_is_refused(host: Host) -> None:
    entry = host.publish(TWO_COLUMNS)
    host.samples(entry)
    saved = host.cache / f"{entry.checksum}.npy"
    np.save(saved, VALUES + 1)
    host.refuses(entry, "checksum", "Delete it")
    saved.write_bytes(b"")
    host.refuses(entry, "cannot read", "Delete it")
    saved.unlink()
    assert np.array_equal(host.samples(entry), VALUES)


def test_no_record_is_listed_twice() -> None:
    listed = entries()
    assert listed
    assert len({(entry.rig, entry.name) for entry in listed}) == len(listed)
    assert len({(entry.repository, entry.path, entry.channel) for entry in listed}) == len(listed)
    assert len({entry.checksum for entry in listed}) == len(listed)


def test_every_line_of_the_table_is_complete() -> None:
    for entry in entries():
        assert entry.rig and entry.name and entry.path, entry
        assert re.fullmatch(r"[\w.-]+/[\w.-]+", entry.repository), entry
        assert re.fullmatch("[0-9a-f]{40}", entry.commit), entry
        assert re.fullmatch("[0-9a-f]{16}", entry.checksum), entry
        assert entry.format in READERS and (entry.channel or entry.format == "float32"), entry
        assert entry.count > 0 and entry.rate > 0 and (entry.speed is None or entry.speed > 0), entry
        assert entry.range is None or 0 <= entry.range[0] < entry.range[1] <= 1, entry
