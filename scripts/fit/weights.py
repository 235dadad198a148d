"""The weights as the library loads them, where they came from, and vectors that hold it to this code."""

import hashlib
import platform
from pathlib import Path
from typing import Any

import numpy as np
import scipy

import manifest
import network
from corpus import Corpus
from network import Layer
from probes import Probe, Run
from signals import Array, Maker, Random, gate, low_pass

HERE = Path(__file__).resolve().parent
#: The files that decide the training set and the fit.
SCRIPTS = "corpus.py fit.py measured.py network.py probes.py signals.py sources.py survey.rs synthetic.py".split()


def rounded(values: Array, digits: int) -> list[Any]:
    return list(np.vectorize(lambda x: float(f"{x:.{digits}g}"))(values).tolist())


def stored(layer: Layer) -> dict[str, Any]:
    return {"weights": rounded(layer[0], 4), "bias": rounded(layer[1], 5)}


def loaded(layer: dict[str, Any]) -> Layer:
    return np.array(layer["weights"]), np.array(layer["bias"])


def checksum(*paths: Path) -> str:
    """Of text files, whatever their line ends."""
    return hashlib.sha256("".join(path.read_text("utf-8") for path in paths).encode()).hexdigest()[:16]


def provenance(corpus: Corpus, size: dict[str, Any]) -> dict[str, Any]:
    return {
        "command": "python3 scripts/fit/fit.py",
        "size": size,
        "rigs": sorted({probe["rig"] for probe in corpus.probes if not probe["original"]}),
        "labels": "exact for synthetic records, and model-labelled ranges for measured ones",
        "manifest_sha256": checksum(manifest.TABLE),
        "scripts_sha256": checksum(*(HERE / name for name in SCRIPTS)),
        "versions": {"python": platform.python_version(), "numpy": np.__version__, "scipy": scipy.__version__},
        "machine": platform.machine(),
    }


def golden(corpus: Corpus, fitted: dict[str, Any]) -> dict[str, Any]:
    """A synthetic record, the features that were measured of it, and what the networks give for them here."""
    maker = Maker(Random(0), 1024)
    runs = []
    for share in (0.4, 0, 1):
        truth = maker.spots(share, 150, "turns")
        x = gate(truth, 2) * maker.coloured(lambda f: low_pass(f, 0.05, 1)) + 0.15 * maker.white()
        runs.append(Run.known(np.round(1000 * x), None, truth))
    Probe("golden", runs).save(path := corpus.folder / "golden.json")
    vectors = {"samples": runs[0].samples.astype(int).tolist()}
    for job in ("alone", "compared"):
        table = corpus.survey(job, [path], fitted)
        first = table["run"] == 0
        inputs = np.array(rounded(table.columns(corpus.columns[job])[first], 6))
        odds = [f"{name}_odds" for name in corpus.columns["scores"]]
        prior = table.columns(odds)[first] if job == "compared" else np.zeros((len(inputs), len(odds)))
        networks = [[loaded(layer) for layer in layers] for layers in fitted[job]]
        found = network.probabilities(networks, inputs, prior)
        vectors[job] = {"inputs": inputs.tolist(), "prior": rounded(prior, 7), "probabilities": rounded(found, 6)}
    whitened = network.forward([loaded(fitted["known"])], np.array(vectors["alone"]["inputs"]))[-1]
    return vectors | {"squared_distances": rounded((whitened**2).sum(axis=1), 6)}
