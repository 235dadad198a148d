#!/usr/bin/env python3
"""Time hotfilm against its peers in one run, and print the tables of docs/performance.md.

Needs Linux, two cores, GNU time, NumPy, SciPy and h5py, and 6 GB in the temporary folder.
`--peer FILE` times another script in place of peer.py; it must take the same arguments.
`--octave FILE` also times Murphy's published script, which loads file339.txt, in Octave.
`--scale` adds time and memory against the size of the input.
"""
import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import h5py
import numpy as np
from scipy.io import savemat

sys.dont_write_bytecode = True
import peer  # noqa: E402

ROOT: Path = Path(__file__).resolve().parent.parent
HOTFILM: Path = ROOT / "target/release/hotfilm"
RECORDS: list[Path] = sorted((ROOT / "fixtures/murphy").glob("file*.txt"))
CORES: list[int] = sorted(os.sched_getaffinity(0))[:2]
Command = Sequence[object]


def best(work: Callable[[], object], rounds: int = 5) -> float:
    def once() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start
    return min(once() for _ in range(rounds))


def start(command: Command, cores: Sequence[int], **options: object) -> subprocess.Popen:
    return subprocess.Popen(["taskset", "-c", ",".join(map(str, cores)), *map(str, command)],
                            **{"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, **options})


def finish(*processes: subprocess.Popen) -> None:
    for process in processes:
        if process.wait():
            sys.exit(f"failed: {' '.join(process.args)[:200]}")


def timed(command: Command, cores: Sequence[int] = CORES, rounds: int = 5) -> float:
    return best(lambda: finish(start(command, cores)), rounds)


def peak_megabytes(command: Command, folder: Path) -> float:
    finish(start(["time", "-f", "%M", "-o", folder / "peak", *command], CORES))
    return int((folder / "peak").read_text()) * 1024 / 1e6


def batch(folder: Path, name: str, files: Sequence[Path], method: str, threads: int = 2) -> Command:
    text = f'[detection]\nmethod = "{method}"\nfrom = 5\nto = 30\n'
    for (column, threshold), inches in zip(peer.THRESHOLDS.items(), (17, 24, 31.5)):
        text += f'[[probe]]\nchannel = {column + 1}\nx = "{inches} in"\nthreshold = {threshold}\n'
    text += "".join(f'[[run]]\nfile = "{file}"\nspeed = {0.15 + 0.08 * (i % 18):.2f}\n' for i, file in enumerate(files))
    (folder / f"{name}.toml").write_text(text)
    return [HOTFILM, "batch", folder / f"{name}.toml", "--out", folder / name, "--no-report", "--threads", threads]


def long_volts(length: int) -> np.ndarray:
    return np.resize(np.loadtxt(RECORDS[2], usecols=3), length)


def save_record(path: Path, volts: np.ndarray) -> Path:
    with h5py.File(path, "w") as file:
        file.attrs.update(format="hotfilm-record", format_version=1)
        file["signals"] = volts[None, :]
        file["signals"].attrs["rate_hz"] = 1000.0
    return path


def milliseconds(seconds: float) -> str:
    return f"{float(f'{seconds * 1e3:.3g}'):,g} ms"


def row(work: str, ours: float, theirs: float) -> None:
    print(f"| {work} | {milliseconds(ours)} | {milliseconds(theirs)} | {theirs / ours:.3g} |", flush=True)


def archive(folder: Path, peer_script: Path, octave: Path | None) -> list[str]:
    """Print the rows for 342 files, and return those of their memory."""
    texts = [Path(shutil.copy(RECORDS[i % 3], folder / f"file{i:03}.txt")) for i in range(342)]
    for record, text in zip(RECORDS, texts):
        finish(start([HOTFILM, "convert", record, text.with_suffix(".h5")], CORES))
    converted = [text.with_suffix(".h5") for text in texts]
    for i in range(3, 342):
        shutil.copy(converted[i % 3], converted[i])
    os.sync()

    theirs = timed([sys.executable, peer_script, 2, *texts], rounds=3)
    ours = {method: timed(batch(folder, method, texts, method)) for method in ("murphy", "auto")}
    for method, seconds in ours.items():
        row(f"342 text files, `{method}`, two cores", seconds, theirs)
    found = h5py.File(folder / "murphy/results.h5")["results/intermittency"][:9]
    assert np.allclose(found, [share for record in RECORDS for share in peer.run(str(record))], atol=1e-12)
    if octave:
        shutil.copy(RECORDS[0], folder / "file339.txt")
        loop = f"pkg load signal; cd {folder}; for k = 1:171, source('{octave.resolve()}'); end"
        pair = best(lambda: finish(*[start(["octave", "-q", "--eval", loop], [core]) for core in CORES]), 1)
        row("342 text files, `murphy`, against Octave", ours["murphy"], pair)
    row("342 text files, `murphy`, against only reading them", ours["murphy"], best(
        lambda: finish(*[start(["cat", *half], [core]) for half, core in zip((texts[::2], texts[1::2]), CORES)])))

    for kind, files in (("text", texts), ("HDF5", converted)):
        halves = [batch(folder, f"half{i}", files[i::2], "murphy", 1) for i in (0, 1)]
        apart = best(lambda: finish(*[start(half, [core]) for half, core in zip(halves, CORES)]), 9)
        row(f"two threads against two processes, {kind}", timed(batch(folder, "both", files, "murphy"), rounds=9), apart)
    return [f"| {342 * times} files, `{method}` | {peak_megabytes(batch(folder, 'many', texts * times, method), folder):.0f} MB |"
            for times in (1, 10) for method in ("murphy", "auto")]


def long_record(folder: Path) -> list[str]:
    volts = long_volts(20_000_000)
    analyze = [HOTFILM, "analyze", save_record(folder / "long.h5", volts), "--threshold", 0.12, "--method"]
    row("20 million samples from HDF5, `murphy`, one core", timed([*analyze, "murphy"], CORES[:1], 9),
        best(lambda: peer.intermittency(volts, 0.12), 3))
    return [f"| one long record, `{method}` | {peak_megabytes([*analyze, method], folder) * 1e6 / volts.nbytes:.2f} times its samples |"
            for method in ("murphy", "derivative", "auto")]


def scale(folder: Path) -> None:
    print("\n| format | samples | ns a sample | bytes a sample |\n| --- | --- | --- | --- |")
    lines = "".join(f"{value:.4f}\n" for value in long_volts(100_000))
    writers: dict[str, Callable[[Path, int], object]] = {
        "text": lambda path, length: path.write_text(lines * (length // 100_000)),
        "HDF5": lambda path, length: save_record(path, long_volts(length)),
        "MAT": lambda path, length: savemat(path, {"v": long_volts(length)}, appendmat=False),
    }
    for name, write in writers.items():
        for length in (300_000, 3_000_000, 100_000_000):
            write(folder / "sized", length)
            command = [HOTFILM, "analyze", folder / "sized", "--rate", 1000]
            seconds, megabytes = timed(command, rounds=2), peak_megabytes(command, folder)
            print(f"| {name} | {length:,} | {seconds / length * 1e9:.0f} | {megabytes * 1e6 / length:.0f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--peer", type=Path, default=Path(peer.__file__))
    parser.add_argument("--octave", type=Path)
    parser.add_argument("--scale", action="store_true")
    options = parser.parse_args()
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    bench = ["cargo", "bench", "--quiet", "--bench", "probe"]
    inside = json.loads(subprocess.run(bench, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout)

    print("| work | hotfilm | peer | ratio |\n| --- | --- | --- | --- |")
    for length, figures in inside["filter"].items():
        volts = long_volts(int(length))
        theirs = best(lambda: peer.filtered(volts), max(5, 5_000_000 // len(volts)))
        row(f"zero-phase filter, {int(length):,} samples", figures["filter"], theirs)
        row("the same into a buffer used again", figures["into"], theirs)
        row("that against a memory copy", figures["into"], figures["copy"])
    with tempfile.TemporaryDirectory() as name:
        memory = archive(Path(name), options.peer, options.octave) + long_record(Path(name))
        print("\n| streaming | times real time | on silence | median block | 99.9th percentile |\n| --- | --- | --- | --- | --- |")
        for method, f in inside["stream"].items():
            print(f"| `{method}` | {f['real_time']:.0f} | {f['silent_real_time']:.0f} | {f['median'] * 1e6:.0f} µs | {f['tail'] * 1e6:.0f} µs |")
        print("\n| work | peak memory |\n| --- | --- |", *memory, sep="\n")
        if options.scale:
            scale(Path(name))


if __name__ == "__main__":
    main()
