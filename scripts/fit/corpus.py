"""The probes that a fit learns from, what the library measures of them, and how right each hypothesis is."""

import json
import os
import subprocess
from dataclasses import dataclass
from multiprocessing import Pool
from pathlib import Path
from typing import Any

import numpy as np

import measured
import synthetic
from network import Index, TrainingSet
from signals import Array

#: The name of the synthetic probes that are only judged.
UNSEEN = "synthetic, unseen"
#: The measured rigs' share of the fit. Each weighs the same.
MEASURED_WEIGHT = 0.2
#: A hypothesis is 1/e as right for each such error in intermittency, and one of the wrong kind has this much more.
ERROR, WRONG_KIND = 0.025, 0.03
#: Brief states count as this much more wrong, so that measured levels are preferred to presumed ones.
PRESUMED = 0.015
#: To call a record unresolved is as right as to miss it by this much.
UNRESOLVED = 0.13


def write_synthetic(path: Path, seed: int, rig: str) -> None:
    probe = synthetic.probe(seed)
    probe.rig, probe.original = rig, rig == UNSEEN
    probe.save(path)


def write_probes(folder: Path, seen: int, unseen: int, variants: int, records: Path | None) -> None:
    """So many synthetic probes, and the measured ones with so many variants of each rig."""
    # A missing record should stop the fit before the slow part.
    probes = measured.originals(records) if records else []
    jobs = [(folder / f"synthetic-{seed:05}.json", seed, synthetic.RIG) for seed in range(seen)]
    jobs += [(folder / f"unseen-{seed:05}.json", seed, UNSEEN) for seed in range(seen, seen + unseen)]
    with Pool() as pool:
        pool.starmap(write_synthetic, jobs, 8)
    for index, probe in enumerate(probes):
        probe.save(folder / f"original-{index:05}.json")
    for number, rig in enumerate(sorted({probe.rig for probe in probes})):
        of_rig = [probe for probe in probes if probe.rig == rig]
        sizes = np.array([len(probe.runs) for probe in of_rig])
        picks = np.random.default_rng(number).choice(len(of_rig), variants, p=sizes / sizes.sum())
        for seed, pick in enumerate(picks, number * variants):
            measured.variant(of_rig[pick], seed).save(folder / f"variant-{seed:05}.json")


@dataclass
class Table:
    names: list[str]
    rows: Array

    def __getitem__(self, name: str) -> Array:
        return self.rows[:, self.names.index(name)]

    def columns(self, names: list[str]) -> Array:
        return self.rows.take([self.names.index(name) for name in names], axis=1)

    def records(self) -> Index:
        """A number for each row's probe and run."""
        return self["probe"].astype(np.intp) << 16 | self["run"].astype(np.intp)


class Corpus:
    """The probes in a folder, and the `program` built from survey.rs that measures them."""

    def __init__(self, folder: Path, program: Path) -> None:
        self.folder, self.program = folder, program
        self.paths = sorted(folder.glob("*-*.json"))
        self.probes = [self.about(path) for path in self.paths]
        names = json.loads(subprocess.check_output([program]))
        self.jobs: dict[str, list[str]] = names["jobs"]
        self.columns: dict[str, list[str]] = names["networks"]

    @staticmethod
    def about(path: Path) -> dict[str, Any]:
        probe = json.loads(path.read_text())
        for run in probe["runs"]:
            run["exact"] = run.pop("bursts") is not None
        return dict(probe)

    def survey(self, job: str, paths: list[Path], fitted: dict[str, Any]) -> Table:
        """With these weights in place of the library's."""
        (trial := self.folder / "trial.json").write_text(json.dumps(fitted))
        command = [str(self.program), job, "rows.f32", *(path.name for path in paths)]
        subprocess.run(command, check=True, cwd=self.folder, env=os.environ | {"HOTFILM_FITTED": str(trial)})
        return Table(self.jobs[job], np.fromfile(self.folder / "rows.f32", "<f4").reshape(-1, len(self.jobs[job])))

    def training_set(self, bands: Table, inputs: Array, prior: Array, left_out: str | None) -> TrainingSet:
        first = np.flatnonzero(np.diff(bands.records(), prepend=-1))
        count = np.diff(first, append=len(bands.rows))
        places = bands.columns(["probe", "run"])[first].astype(int)
        runs = [self.probes[probe]["runs"][run] for probe, run in places]
        rigs = np.array([self.probes[probe]["rig"] for probe, _ in places])
        low, high = np.array([run["range"] or (0, 1) for run in runs]).T
        exact = np.array([run["exact"] for run in runs])
        low_row, high_row, exact_row = (np.repeat(values, count) for values in (low, high, exact))

        def miss(share: Array | float) -> Array:
            return np.maximum(low_row - share, share - high_row).clip(0)

        def error(name: str) -> Array:
            return miss(bands[f"{name}_share"]) + bands[f"{name}_mislabelled"] / 4

        one_state = np.where(exact_row, (high_row == 0) | (low_row == 1), (high_row < 0.1) | (low_row > 0.8))
        by_name = {
            "turbulent": np.maximum(error("turbulent"), miss(1)) + WRONG_KIND * (exact_row & (low_row < 1)),
            # The doubt goes by the windows' share, so that must be about right too.
            "both": error("both") + miss(bands["window_share"]) / 4 + WRONG_KIND * one_state,
            # A wide range cannot show that brief states were rightly found.
            "brief": error("brief") + PRESUMED + WRONG_KIND * (one_state | ~exact_row) * 2,
            "unresolved": np.full(low_row.size, UNRESOLVED),
        }
        errors = np.column_stack([by_name[name] for name in self.columns["scores"]])
        laminar = low * 1.25 + WRONG_KIND * (exact & (high > 0))
        least = np.minimum(np.minimum.reduceat(errors.min(axis=1), first), laminar)
        weight = np.array([run["range"] is not None for run in runs]) * (rigs != left_out) * (rigs != UNSEEN) * 1.0
        others = set(rigs[weight > 0]) - {synthetic.RIG}
        for rig in set(rigs[weight > 0]):
            share = MEASURED_WEIGHT / len(others) if rig in others else 1 - MEASURED_WEIGHT
            weight[rigs == rig] *= share / weight[rigs == rig].sum()
        rightness = np.exp((np.repeat(least, count)[:, None] - errors) / ERROR)
        return TrainingSet(inputs, prior, rightness, first, count, np.exp((least - laminar) / ERROR), weight)
