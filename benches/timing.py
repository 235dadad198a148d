"""Running and timing commands on chosen cores, and printing the rows of a table."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

ROOT: Path = Path(__file__).resolve().parent.parent
HOTFILM: Path = ROOT / "target/release/hotfilm"
CORES: list[int] = sorted(os.sched_getaffinity(0))[:2]
Command = Sequence[object]


def best(work: Callable[[], object], rounds: int = 5) -> float:
    def once() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return min(once() for _ in range(rounds))


def pinned(command: Command, cores: Sequence[int]) -> list[str]:
    return ["taskset", "-c", ",".join(map(str, cores)), *map(str, command)]


def start(command: Command, cores: Sequence[int], source: Path | None = None) -> subprocess.Popen[bytes]:
    with open(source or os.devnull, "rb") as given:
        quiet = subprocess.DEVNULL
        return subprocess.Popen(pinned(command, cores), stdin=given, stdout=quiet, stderr=quiet)


def finish(*processes: subprocess.Popen[bytes]) -> None:
    for process in processes:
        if process.wait():
            sys.exit(f"failed: {str(process.args)[:300]}")


def timed(command: Command, cores: Sequence[int] = CORES, rounds: int = 9, source: Path | None = None) -> float:
    return best(lambda: finish(start(command, cores, source)), rounds)


def in_turn(
    *runs: tuple[Command, Sequence[int]], rounds: int = 15, prepare: Callable[[], object] = lambda: None
) -> list[float]:
    """The best time of each command on its cores. They take turns, so that a busy spell slows them alike.

    `prepare` comes before each round, and is not timed.
    """
    times = []
    for _ in range(rounds):
        prepare()
        times.append([timed(command, cores, 1) for command, cores in runs])
    return [min(repeats) for repeats in zip(*times, strict=True)]


def peak_megabytes(command: Command, folder: Path) -> float:
    finish(start(["time", "-f", "%M", "-o", folder / "peak", *command], CORES))
    return int((folder / "peak").read_text()) * 1024 / 1e6


def milliseconds(seconds: float) -> str:
    return f"{float(f'{seconds * 1e3:.3g}'):,g} ms"


def row(work: str, ours: float, peer: str, theirs: float, limit: float) -> None:
    """`limit` is the time that one core takes to copy the input in memory."""
    cells = [work, milliseconds(ours), peer, f"{theirs / ours:.3g}", f"{ours / limit:.3g}"]
    print("| " + " | ".join(cells) + " |", flush=True)


def copying(size: int) -> float:
    """The seconds that one core takes to copy so many bytes in memory."""
    source, target = memoryview(b"1" * size), memoryview(bytearray(size))
    return best(lambda: target.__setitem__(slice(None), source), max(5, 50_000_000 // size))
