#!/usr/bin/env python3
"""Murphy's method in NumPy and SciPy, as the peer for speed: peer.py PROCESSES FILE..."""

import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy import signal

HIGH_PASS: np.ndarray = signal.butter(9, 10, "highpass", fs=1000, output="sos")
THRESHOLDS: dict[int, float] = {3: 0.12, 4: 0.05, 5: 0.08}


def filtered(volts: np.ndarray) -> np.ndarray:
    return signal.sosfiltfilt(HIGH_PASS, volts, padlen=27)


def intermittency(volts: np.ndarray, threshold: float) -> float:
    height = np.abs(filtered(volts))
    events = np.nonzero(np.gradient(np.ceil(height * np.ceil(np.floor(height / threshold) / 1000))))[0]
    steps = np.diff(events)
    bursts = 1 + np.count_nonzero(steps > 250)
    if bursts == 1:
        return float(events.size > 0)
    # A burst's length is the sum of its steps, and only the last two keep their final sample.
    return float(steps[steps <= 250].sum() + 2) / volts.size


def run(path: str) -> list[float]:
    table = np.loadtxt(path, usecols=list(THRESHOLDS), skiprows=5000, max_rows=25000)
    return [intermittency(volts, threshold) for volts, threshold in zip(table.T, THRESHOLDS.values())]


if __name__ == "__main__":
    with ProcessPoolExecutor(int(sys.argv[1])) as pool:
        for shares in pool.map(run, sys.argv[2:], chunksize=16):
            print(*shares)
