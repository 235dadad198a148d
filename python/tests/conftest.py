"""The package is held to the command line, whose path is in HOTFILM or else that of `cargo build`."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def fixtures():
    return ROOT / "fixtures"


@pytest.fixture(scope="session")
def cli():
    """What the command line prints as JSON."""
    binary = os.environ.get("HOTFILM", ROOT / "target/debug/hotfilm")

    def run(*arguments, given=None, lines=False):
        command = [binary, *map(str, arguments), "--format", "json"]
        printed = subprocess.run(command, input=given, capture_output=True, check=True).stdout
        return [json.loads(line) for line in printed.splitlines()] if lines else json.loads(printed)

    return run


@pytest.fixture(scope="session")
def demo(cli, tmp_path_factory):
    """The folder of the three synthetic campaigns, with the command line's results."""
    folder = tmp_path_factory.mktemp("demo")
    cli("demo", folder)
    return folder


@pytest.fixture(scope="session")
def films(fixtures):
    """Three synthetic films at 1 kHz, a row for each."""
    samples = np.loadtxt(fixtures / "murphy/file003.txt")[:, 3:6].T.copy()
    samples.flags.writeable = False
    return samples


@pytest.fixture
def fresh_python(tmp_path):
    """What a script prints in an interpreter of its own."""

    def run(script, *arguments):
        command = [sys.executable, "-c", script, *map(str, arguments)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout.strip()

    return run
