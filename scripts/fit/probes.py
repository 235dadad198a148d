"""The runs of one probe, with what is known of their intermittency, and their files."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from signals import Array, Mask, stretches


@dataclass
class Run:
    samples: Array
    speed: float | None
    #: The least and greatest intermittency that counts as right, if that is known.
    range: tuple[float, float] | None
    truth: Mask | None = None

    @staticmethod
    def known(samples: Array, speed: float | None, truth: Mask) -> "Run":
        return Run(samples, speed, (float(truth.mean()),) * 2, truth)


@dataclass
class Probe:
    rig: str
    runs: list[Run]
    #: So many of the first runs are given as laminar references.
    references: int = 0
    #: Whether these are measured records as they came, by which a fit is judged.
    original: bool = False

    def save(self, path: Path) -> None:
        """As survey.rs reads it."""
        runs = [
            {
                "length": run.samples.size,
                "speed": run.speed,
                "range": run.range,
                "bursts": None if run.truth is None else stretches(run.truth),
            }
            for run in self.runs
        ]
        about = {"rig": self.rig, "references": self.references, "original": self.original, "runs": runs}
        centred = [(run.samples - np.median(run.samples[::16])).astype("<f4") for run in self.runs]
        np.concatenate(centred).tofile(path.with_suffix(".f32"))
        path.write_text(json.dumps(about))
