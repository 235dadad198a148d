#!/usr/bin/env python3
"""Time hotfilm against its peers in one run, and print the figures of docs/performance.md.

Needs Linux, two cores, GNU time, NumPy, SciPy and h5py, and 6 GB in the temporary folder. Intel IPP
and Polars are peers too where they are installed, and `review` needs Chromium.
Name some parts to run only those.
`--peer FILE` times another script in place of peer.py; it must take the same arguments.
`--octave FILE` also times Murphy's published script, which loads file339.txt, in Octave.
`--earlier PROGRAM` also times an earlier build of hotfilm on the long record and the archive.
With HOTFILM_KERNELS=avx2 in the environment, a processor that has AVX-512 is timed without it.
"""

import argparse
import importlib
import io
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from scipy import signal

sys.dont_write_bytecode = True
import optional  # noqa: E402
import page  # noqa: E402
import peer  # noqa: E402
from timing import (  # noqa: E402
    CORES,
    HOTFILM,
    ROOT,
    Command,
    best,
    copying,
    finish,
    in_turn,
    peak_megabytes,
    row,
    start,
    timed,
)

RECORDS: list[Path] = sorted((ROOT / "fixtures/murphy").glob("file*.txt"))
LONG: int = 20_000_000
# In one folder, the benchmark and the program would each make Cargo build the other again.
PROBE: list[str] = ["cargo", "bench", "--quiet", "--target-dir", str(ROOT / "target/probe"), "--bench", "probe"]
Options = argparse.Namespace


@cache
def inside() -> dict[str, Any]:
    """What probe.rs times within one process."""
    return dict(json.loads(subprocess.run(PROBE, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout))


def batch(folder: Path, files: Sequence[Path], method: str) -> Command:
    text = f'[detection]\nmethod = "{method}"\nfrom = 5\nto = 30\n'
    for (column, threshold), inches in zip(peer.THRESHOLDS.items(), (17, 24, 31.5), strict=True):
        text += f'[[probe]]\nchannel = {column + 1}\nx = "{inches} in"\nthreshold = {threshold}\n'
    text += "".join(f'[[run]]\nfile = "{file}"\nspeed = {0.15 + 0.08 * (i % 18):.2f}\n' for i, file in enumerate(files))
    (folder / f"{method}.toml").write_text(text)
    return [HOTFILM, "batch", folder / f"{method}.toml", "--out", folder / method, "--no-report"]


def long_volts(length: int) -> np.ndarray:
    return np.resize(np.loadtxt(RECORDS[2], usecols=3), length)


def save_record(path: Path, volts: np.ndarray) -> Path:
    with h5py.File(path, "w") as file:
        file.attrs.update(format="hotfilm-record", format_version=1)
        file["signals"] = np.atleast_2d(volts)
        file["signals"].attrs["rate_hz"] = 1000.0
    os.sync()
    return path


def filters(folder: Path, _: Options) -> list[str]:
    for length, ours in inside()["filter"].items():
        volts, rounds = long_volts(int(length)), max(5, 5_000_000 // int(length))
        work = f"zero-phase filter, {len(volts):,} samples"
        row(work, ours["filter"], "`sosfiltfilt`", best(partial(peer.filtered, volts), rounds), ours["copy"])
        if theirs := optional.ipp(peer.HIGH_PASS, volts, peer.filtered(volts), rounds, folder):
            row("the same into a buffer used again", ours["into"], "IPP's biquads", theirs, ours["copy"])
    return []


def long_record(folder: Path, options: Options) -> list[str]:
    volts = long_volts(LONG)
    theirs, limit = best(lambda: peer.intermittency(volts, 0.12)), copying(volts.nbytes)
    analyze = [HOTFILM, "analyze", save_record(folder / "long.h5", volts), "--method"]
    methods = {"auto": [*analyze, "auto"], "murphy": [*analyze, "murphy", "--threshold", 0.12]}
    for name, cores in (("two cores", CORES), ("one core", CORES[:1])):
        for method, command in methods.items():
            work = f"20 million samples from HDF5, `{method}`, {name}"
            row(work, timed(command, cores), "SciPy's arithmetic", theirs, limit)
            if options.earlier:
                ours, earlier = in_turn((command, cores), ([options.earlier, *command[1:]], cores))
                row(work, ours, "the earlier build", earlier, limit)
    wide = [HOTFILM, "analyze", save_record(folder / "wide.h5", volts.reshape(16, -1))]
    two, one = in_turn((wide, CORES), (wide, CORES[:1]))
    row("the same as 16 channels, two cores", two, "one core", one, limit)
    longer = [HOTFILM, "analyze", save_record(folder / "long.h5", volts := long_volts(31_000_000)), "--method"]
    matched, auto = in_turn(([*longer, "derivative", "--threshold", "auto"], CORES), ([*longer, "auto"], CORES))
    row("31 million samples, `derivative --threshold auto`", matched, "`auto`", auto, copying(volts.nbytes))
    return []


def archive(folder: Path, options: Options) -> list[str]:
    texts = [Path(shutil.copy(RECORDS[i % 3], folder / f"file{i:03}.txt")) for i in range(342)]
    os.sync()
    theirs = timed([sys.executable, options.peer, 2, *texts], rounds=3)

    def forget() -> None:
        for kept in folder.glob("*/hotfilm-cache"):
            shutil.rmtree(kept)

    batches = ((batch(folder, texts, method), CORES) for method in ("murphy", "auto", "auto"))
    murphy, auto, again = in_turn(*batches, prepare=forget)
    limit = copying(sum(text.stat().st_size for text in texts))
    row("342 text files, `murphy`, two cores", murphy, "NumPy and SciPy", theirs, limit)
    row("342 text files, `auto`, two cores", auto, "NumPy and SciPy", theirs, limit)
    row("a second batch with `auto`", again, "the first", auto, limit)
    for method in ("murphy", "auto") if options.earlier else ():
        command = batch(folder, texts, method)
        before = [options.earlier, *command[1:-2], folder / "earlier", command[-1]]
        ours, earlier = in_turn((command, CORES), (before, CORES), prepare=forget)
        row(f"342 text files, `{method}`, two cores", ours, "the earlier build", earlier, limit)
    with h5py.File(folder / "murphy/results.h5") as results:
        expected = [share for record in RECORDS for share in peer.run(str(record))]
        np.testing.assert_allclose(results["results/intermittency"][:9], expected, atol=1e-12)
    if options.octave:
        shutil.copy(RECORDS[0], folder / "file339.txt")
        loop = f"pkg load signal; cd {folder}; for k = 1:171, source('{options.octave.resolve()}'); end"
        pair = best(lambda: finish(*[start(["octave", "-q", "--eval", loop], [core]) for core in CORES]), 1)
        row("342 text files, `murphy`, two cores", murphy, "Octave", pair, limit)
    peaks = []
    for times in (1, 10):
        forget()
        peak = peak_megabytes(batch(folder, texts * times, "auto"), folder)
        peaks.append(f"{342 * times} files, `auto`: {peak:.0f} MB")
    return peaks


def text(folder: Path, _: Options) -> list[str]:
    noise = np.random.default_rng(1).normal(2.0, 0.3, (100_000, 5))
    for style, separator in (("%.4f", "\t"), ("%.6f", ","), ("%.6E", "\t"), ("%.18e", ",")):
        with open(path := folder / "long.txt", "wb") as file:
            first = 0
            while file.tell() < 100_000_000:
                lines, times = io.BytesIO(), (first + np.arange(len(noise) // 5)) / 1000
                np.savetxt(lines, np.column_stack([times, noise[: len(times)]]), style, separator)
                first += len(times)
                file.write(lines.getvalue())
        os.sync()
        # They take turns, since a busy spell can outlast all of one side's rounds.
        ours, theirs = [], []
        for _turn in range(3):
            if (seconds := optional.polars(path, separator)) is None:
                return []
            theirs.append(seconds)
            ours.append(timed([HOTFILM, "inspect", path]))
        work = f"`inspect`, 100 MB of `{style}`, two cores"
        row(work, min(ours), "Polars' `read_csv`", min(theirs), copying(path.stat().st_size))
    return []


def stream(folder: Path, _: Options) -> list[str]:
    frames = np.ascontiguousarray(long_volts(16_000_000).reshape(8, -1).T, np.float32)
    frames.tofile(folder / "frames")
    sections = signal.butter(9, 1000, "highpass", fs=100_000, output="sos")
    channels = np.ascontiguousarray(frames.T)
    theirs = best(lambda: signal.sosfilt(sections, channels))
    command = [HOTFILM, "stream", "--dtype", "f32", "--columns", 8, "--rate", 100_000, "--threshold", 0.12]
    ours = timed([*command, "--cutoff", 1000, "--gap", 0.0025], CORES[:1], source=folder / "frames")
    row("`stream`, `murphy-corrected`, 20 s, one core", ours, "`sosfilt` alone", theirs, copying(frames.nbytes))
    for method, times in inside()["stream"].items():
        row(f"a stream in the library, {method}, 10 s", times["seconds"], "real time", 10.0, copying(32_000_000))
    return [
        f"blocks of 2560 µs in a stream, {method}: "
        + ", ".join(f"{name} {times[name] * 1e6:.0f} µs" for name in ("median", "99.9 %", "longest"))
        for method, times in inside()["stream"].items()
    ]


def huge(folder: Path, _: Options) -> list[str]:
    notes, path = [], folder / "huge"
    with open(path, "wb") as file:
        file.writelines([long_volts(LONG).astype(np.float32).tobytes()] * 10)
    one = [HOTFILM, "analyze", path, "--dtype", "f32", "--columns", 1, "--rate", 1000, "--method"]
    for method in (["auto"], ["murphy", "--threshold", "0.12"], ["derivative", "--threshold", "auto"]):
        peak = peak_megabytes([*one, *method], folder)
        notes.append(f"one channel of 200 million f32 samples, `{method[0]}`: {peak:.0f} MB")
    for dtype, kind in (("f32", np.float32), ("i16", np.int16)):
        rows = (1000 * long_volts(32 * 625_000)).reshape(32, -1).T.astype(kind).tobytes()
        with open(path, "wb") as file:
            file.writelines(rows for _ in range(4_000_000_000 // len(rows)))
        command = [HOTFILM, "analyze", path, "--dtype", dtype, "--columns", 32, "--rate", 1000]
        notes.append(f"4 GB of 32 interleaved channels of {dtype}: {peak_megabytes(command, folder):.0f} MB")
    return notes


def review(folder: Path, _: Options) -> list[str]:
    if page.CHROMIUM is None:
        return ["The review was not timed; install Chromium, or set CHROMIUM"]
    texts = [Path(shutil.copy(RECORDS[i % 3], folder / f"file{i:03}.txt")) for i in range(342)]
    again, campaign, out = batch(folder, texts, "auto")[:-1], folder / "auto.toml", folder / "auto"
    with page.reviewed(campaign, out) as shown:
        steps = [(shown.press("n"), shown.press("t")) for _ in range(30)]
    nexts, decisions = np.transpose(steps)
    assert len((folder / "decisions.csv").read_text().splitlines()) == 1 + len(steps)
    plot = [HOTFILM, "plot", campaign, texts[0], "--probe", 4, "--results", out, "--out", folder / "one.svg"]
    limit = copying(texts[0].stat().st_size)
    row("`review` of 342 files, the next record", np.median(nexts), "`plot`", timed(plot), limit)
    row("the same, a decision and the next record", np.median(decisions), "a second batch", timed(again), limit)

    (long := folder / "long").mkdir()
    (volts := long_volts(100_000_000).astype(np.float32)).tofile(long / "run")
    text = '[detection]\nrate = 1000\ndtype = "f32"\ncolumns = 1\n[[probe]]\nchannel = 1\n[[run]]\nfile = "run"\n'
    (long / "campaign.toml").write_text(text)
    with page.reviewed(long / "campaign.toml", long / "out") as shown:
        zooms = [shown.press(key) for key in 2 * (15 * "+" + 15 * "-")]
    columns = volts.reshape(1000, -1)
    theirs = best(lambda: (columns.min(axis=1), columns.max(axis=1)))
    row(
        "`review` of 100 million samples, a step of zoom",
        np.median(zooms),
        "NumPy's extremes of all",
        theirs,
        copying(volts.nbytes),
    )
    slowest = {"next record": nexts, "decision": decisions, "step of zoom": zooms}
    return [f"`review`, the slowest {what}: {max(times) * 1e3:.0f} ms" for what, times in slowest.items()]


def python(folder: Path, _: Options) -> list[str]:
    try:
        package = importlib.import_module("hotfilm")
    except ImportError:
        return ["The Python package was not timed; install it with `pip install .`"]
    samples = np.resize(np.loadtxt(RECORDS[-1])[:, 5], 1_000_000)
    np.save(folder / "million.npy", samples)
    bench = [*PROBE, "--", str(folder / "million.npy")]
    calls = {
        "auto": partial(package.detect, samples, 1000),
        "murphy": partial(package.detect, samples, 1000, method="murphy", threshold=0.08),
    }
    rounds = []
    for _round in range(7):
        rust = json.loads(subprocess.run(bench, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout)
        rounds.append([(best(call, 20), rust[method]) for method, call in calls.items()])
    for method, (ours, theirs) in zip(calls, np.min(rounds, axis=0), strict=True):
        row(f"`detect` from Python, a million samples, `{method}`", ours, "the Rust call", theirs, copying(8_000_000))
    return []


PARTS: dict[str, Callable[[Path, Options], list[str]]] = {
    "filter": filters,
    "long": long_record,
    "archive": archive,
    "text": text,
    "stream": stream,
    "review": review,
    "python": python,
    "huge": huge,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--peer", type=Path, default=Path(peer.__file__))
    parser.add_argument("--octave", type=Path)
    parser.add_argument("--earlier", type=Path)
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}")
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    subprocess.run([HOTFILM, "--version"], check=True)
    print("\n| work | time | peer | times as fast | times a memory copy |\n| --- | --- | --- | --- | --- |")
    notes: list[str] = []
    for part in options.parts or PARTS:
        with tempfile.TemporaryDirectory() as folder:
            notes += PARTS[part](Path(folder), options)
    print("", *notes, sep="\n")


if __name__ == "__main__":
    main()
