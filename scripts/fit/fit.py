"""Fits the numbers of auto's decision, and writes src/detect/auto/decide/fitted.json. See README.md here."""

import os

# The networks are fitted side by side, each on one thread.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import argparse
import json
import subprocess
import tempfile
from multiprocessing import Pool
from pathlib import Path
from typing import Any

import numpy as np

import measured
import network
import synthetic
from network import Layer, Lessons
from signals import Array

ROOT = Path(__file__).resolve().parents[2]
#: Synthetic probes, and variants of each measured rig.
PROBES, VARIANTS = 15_000, 200
#: The measured rigs' share of the fit. Each weighs the same.
MEASURED_WEIGHT = 0.2
#: For judging alone and for comparing: the number of networks, and the steps of a fit.
ALONE, COMPARED = (4, 50_000), (2, 8000)
#: Comparing is the easier lesson, and takes one in so many of the synthetic probes that have no reference.
SPARSER = 3
#: A reading is 1/e as right for each such error in intermittency, and one of the wrong kind has this much more.
ERROR, WRONG_KIND = 0.025, 0.03
#: The share of the records fitted on that count as known.
KNOWN = 0.998


def write_synthetic(folder: Path, seed: int) -> None:
    synthetic.probe(seed).save(folder / f"synthetic-{seed:05}.json")


def write_probes(folder: Path, table: Path | None) -> None:
    with Pool() as pool:
        pool.starmap(write_synthetic, [(folder, seed) for seed in range(PROBES)], 16)
    probes = measured.originals(table) if table else []
    for index, probe in enumerate(probes):
        probe.save(folder / f"original-{index:05}.json")
    for number, rig in enumerate(sorted({probe.rig for probe in probes})):
        own = [probe for probe in probes if probe.rig == rig]
        sizes = np.array([len(probe.runs) for probe in own])
        picks = np.random.default_rng(number).choice(len(own), VARIANTS, p=sizes / sizes.sum())
        for seed, pick in enumerate(picks, number * VARIANTS):
            measured.variant(own[pick], seed).save(folder / f"variant-{seed:05}.json")


class Corpus:
    """The probes in a folder, and what the library measures of them."""

    def __init__(self, folder: Path, program: Path) -> None:
        self.folder, self.program = folder, program
        self.paths = sorted(folder.glob("*-*.json"))
        self.probes = [json.loads(path.read_text()) for path in self.paths]
        self.names: list[list[str]] = json.loads(subprocess.check_output([program]))
        self.bands = self.survey("alone", 7 + len(self.names[0]), self.paths, {})

    def survey(self, job: str, columns: int, paths: list[Path], fitted: dict[str, Any]) -> Array:
        (trial := self.folder / "trial.json").write_text(json.dumps(fitted))
        command = [str(self.program), job, "rows.f32", *(path.name for path in paths)]
        subprocess.run(command, check=True, cwd=self.folder, env=os.environ | {"HOTFILM_FITTED": str(trial)})
        return np.fromfile(self.folder / "rows.f32", "<f4").reshape(-1, columns)

    def lessons(self, bands: Array, inputs: Array, prior: Array, left_out: str | None) -> Lessons:
        first = np.flatnonzero(np.diff(bands[:, :2], axis=0, prepend=-1).any(axis=1))
        count = np.diff(first, append=len(bands))
        runs = [self.probes[p]["runs"][r] for p, r in bands[first, :2].astype(int)]
        rigs = np.array([self.probes[p]["rig"] for p in bands[first, 0].astype(int)])
        low, high = np.array([run["range"] or (0, 1) for run in runs]).T
        exact = np.array([run["bursts"] is not None for run in runs])
        low_row, high_row, exact_row = (np.repeat(values, count) for values in (low, high, exact))

        def miss(share: Array | float) -> Array:
            return np.maximum(low_row - share, share - high_row).clip(0)

        windows, whole, whole_mislabelled, both, both_mislabelled = bands[:, 2:7].T
        one_state = np.where(exact_row, (high_row == 0) | (low_row == 1), (high_row < 0.1) | (low_row > 0.8))
        errors = np.c_[
            np.maximum(miss(whole), miss(1)) + whole_mislabelled / 4 + WRONG_KIND * (exact_row & (low_row < 1)),
            # The doubt goes by the windows' share, so that must be about right too.
            miss(both) + both_mislabelled / 4 + miss(windows) / 4 + WRONG_KIND * one_state,
        ]
        laminar = low * 1.25 + WRONG_KIND * (exact & (high > 0))
        least = np.minimum(np.minimum.reduceat(errors.min(axis=1), first), laminar)
        weight = np.array([run["range"] is not None for run in runs]) * (rigs != left_out) * 1.0
        others = set(rigs[weight > 0]) - {synthetic.RIG}
        for rig in set(rigs[weight > 0]):
            share = MEASURED_WEIGHT / len(others) if rig in others else 1 - MEASURED_WEIGHT
            weight[rigs == rig] *= share / weight[rigs == rig].sum()
        rightness = np.exp((np.repeat(least, count)[:, None] - errors) / ERROR)
        return Lessons(inputs, prior, rightness, first, count, np.exp((least - laminar) / ERROR), weight)

    def fit(self, left_out: str | None) -> dict[str, Any]:
        lessons = self.lessons(self.bands, self.bands[:, 7:], np.zeros((len(self.bands), 2), np.float32), left_out)
        known = stored(network.whitening(lessons, KNOWN))
        # Half the networks judge a rig in half the time, and if anything a little worse.
        alone = networks(lessons, ALONE[0] // (2 if left_out else 1), ALONE[1])
        fitted = {"inputs": self.names, "known": known, "alone": alone, "compared": []}
        rare = np.array([probe["rig"] != synthetic.RIG or probe["references"] > 0 for probe in self.probes])
        some = np.flatnonzero(rare | (np.arange(rare.size) % SPARSER == 0))
        rows = self.survey("compared", 10 + len(self.names[1]), [self.paths[i] for i in some], fitted)
        compared = some[rows[:, 0].astype(int)] + 1j * rows[:, 1]
        kept = np.isin(self.bands[:, 0] + 1j * self.bands[:, 1].astype(float), compared)
        prior = rows[:, -8:-6] - rows[:, -6:-5]
        lessons = self.lessons(self.bands[kept], rows[:, 2:], prior, left_out)
        return fitted | {"compared": networks(lessons, *COMPARED)}

    def judge(self, fitted: dict[str, Any], rig: str) -> str:
        """A line of a table: the shares wrong and not flagged, and flagged, alone and in a campaign."""
        own = [(path, p) for path, p in zip(self.paths, self.probes) if p["rig"] == rig and p["original"]]
        rows = self.survey("judge", 10, [path for path, _ in own], fitted)
        cases = np.array([(*(run["range"] or (np.nan,) * 2), len(p["runs"])) for _, p in own for run in p["runs"]])
        labelled, cells = ~np.isnan(cases[:, 0]), []
        for found, scored in ((rows[:, 2:6], labelled), (rows[:, 6:], labelled & (cases[:, 2] > 1))):
            right, flagged = (cases[:, 0] <= found[:, 0]) & (found[:, 0] <= cases[:, 1]), found[:, 3] > 0
            cells += [f"{bad[scored].mean():.2f}" if scored.any() else "" for bad in (~right & ~flagged, flagged)]
        return f"| {rig} | {labelled.sum()} | {' | '.join(cells)} |"


def stored(layer: Layer) -> dict[str, Any]:
    weights, bias = ([[float(f"{x:.5g}") for x in row] for row in np.atleast_2d(part)] for part in layer)
    return {"weights": weights, "bias": bias[0]}


def networks(lessons: Lessons, count: int, steps: int) -> list[list[dict[str, Any]]]:
    with Pool() as pool:
        fitted = pool.starmap(network.fit, [(lessons, steps, seed) for seed in range(count)])
    return [[stored(layer) for layer in layers] for layers in fitted]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--measured", type=Path, help="a CSV of measured records; without it the fit is synthetic")
    parser.add_argument("--leave-out", action="store_true", help="judge each rig by a fit without it; write nothing")
    arguments = parser.parse_args()
    if arguments.leave_out and not arguments.measured:
        parser.error("--leave-out needs --measured")
    target = ROOT / "target" / "fit"
    build = "cargo build --release --no-default-features --features fit --example survey --target-dir"
    subprocess.run([*build.split(), str(target)], check=True, cwd=ROOT)
    with tempfile.TemporaryDirectory(dir=target) as folder:
        write_probes(Path(folder), arguments.measured)
        corpus = Corpus(Path(folder), target / "release" / "examples" / "survey")
        fitted = None if arguments.leave_out else corpus.fit(None)
        if fitted:
            text = json.dumps(fitted, separators=(",", ":"))
            (ROOT / "src/detect/auto/decide/fitted.json").write_text(text + "\n")
        for rig in sorted({probe["rig"] for probe in corpus.probes} - {synthetic.RIG}):
            print(corpus.judge(fitted or corpus.fit(rig), rig), flush=True)


if __name__ == "__main__":
    main()
