"""Peers that are timed only where they are installed: Intel IPP and Polars."""

import importlib.util
import subprocess
import sys
from pathlib import Path

import numpy as np

from timing import CORES, pinned

POLARS: str = """
import sys, timeit, polars
read = lambda: polars.read_csv(sys.argv[1], separator=sys.argv[2], has_header=False)
print(min(timeit.repeat(read, number=1, repeat=9)))
"""


def ipp(sections: np.ndarray, volts: np.ndarray, expected: np.ndarray, rounds: int, folder: Path) -> float | None:
    """The seconds that IPP's biquads take forward and backward. `pip install ipp-static ipp-include`."""
    prefix = Path(sys.prefix)
    libraries = [prefix / f"lib/libipp{name}.a" for name in ("s", "vm", "core")]
    if not all(path.exists() for path in (*libraries, prefix / "include/ipp.h")):
        print("IPP is not installed, so it is left out", file=sys.stderr)
        return None
    source, program = Path(__file__).with_name("ipp.c"), folder / "ipp"
    subprocess.run(["cc", "-O2", "-I", prefix / "include", source, *libraries, "-lm", "-o", program], check=True)
    command = pinned([program, len(sections), len(volts), rounds], CORES[:1])
    given = sections.tobytes() + volts.tobytes()
    answer = np.frombuffer(subprocess.run(command, input=given, stdout=subprocess.PIPE, check=True).stdout)
    # It does not pad, so only the middle is the same.
    np.testing.assert_allclose(answer[1:][5000:-5000], expected[5000:-5000], atol=1e-8)
    return float(answer[0])


def polars(path: Path, separator: str) -> float | None:
    """The seconds that `read_csv` takes on two cores, without starting Python. `pip install polars`."""
    if importlib.util.find_spec("polars") is None:
        print("Polars is not installed, so it is left out", file=sys.stderr)
        return None
    command = pinned([sys.executable, "-c", POLARS, path, separator], CORES)
    return float(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
