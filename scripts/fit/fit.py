"""Fits the weights of auto's decision, and writes them to src/detect/auto/decide. See README.md here."""

import os

# The networks are fitted side by side, each on one thread. That also keeps the order of each sum the same.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import argparse
import json
import subprocess
import sys
import tempfile
from dataclasses import asdict, dataclass
from multiprocessing import Pool
from pathlib import Path
from typing import Any

import numpy as np

import manifest
import network
import weights
from corpus import UNSEEN, Corpus, Table, write_probes
from network import TrainingSet

ROOT = Path(__file__).resolve().parents[2]
#: The share of the records fitted on that count as known.
KNOWN = 0.998
#: A synthetic record's result is wrong if it misses the truth by more than this.
WRONG = 0.1


@dataclass(frozen=True)
class Size:
    #: Synthetic probes to fit on and to judge by, and variants of each measured rig.
    probes: int
    unseen: int
    variants: int
    #: For judging alone and for comparing: the number of networks, and the steps of a fit.
    alone: tuple[int, int]
    compared: tuple[int, int]


WHOLE = Size(12_000, 400, 200, (4, 60_000), (2, 12_000))
TINY = Size(80, 30, 0, (1, 1500), (1, 300))


def networks(training: TrainingSet, count: int, steps: int) -> list[list[dict[str, Any]]]:
    with Pool() as pool:
        fitted = pool.starmap(network.fit, [(training, steps, seed) for seed in range(count)])
    return [[weights.stored(layer) for layer in layers] for layers in fitted]


def fit(corpus: Corpus, bands: Table, size: Size, left_out: str | None) -> dict[str, Any]:
    """From the `bands` of every record, as the job `alone` gives them."""
    names = corpus.columns
    no_prior = np.zeros((len(bands.rows), len(names["scores"])), np.float32)
    training = corpus.training_set(bands, bands.columns(names["alone"]), no_prior, left_out)
    known = weights.stored(network.whitening(training, KNOWN))
    # Half the networks and half the steps judge a rig in a quarter of the time, and if anything a little worse.
    alone = networks(training, *(number // 2 if left_out else number for number in size.alone))
    # The library loads only whole weights, and the survey does not use these.
    widths = (len(names["compared"]), *network.WIDTHS, len(names["scores"]))
    blank = [weights.stored((np.zeros(shape), np.zeros(shape[1]))) for shape in zip(widths, widths[1:])]
    fitted = {"columns": names, "known": known, "alone": alone, "compared": [blank]}
    compared = corpus.survey("compared", corpus.paths, fitted)
    kept = Table(bands.names, bands.rows[np.isin(bands.records(), compared.records())])
    prior = compared.columns([f"{name}_odds" for name in names["scores"]])
    training = corpus.training_set(kept, compared.columns(names["compared"]), prior, left_out)
    return fitted | {"compared": networks(training, *size.compared)}


def judge(corpus: Corpus, fitted: dict[str, Any], rig: str) -> dict[str, list[float]]:
    """The shares that are wrong and not flagged, and that are flagged, alone and in a campaign."""
    chosen = [(path, p) for path, p in zip(corpus.paths, corpus.probes) if p["rig"] == rig and p["original"]]
    found = corpus.survey("judge", [path for path, _ in chosen], fitted)
    runs = [(*(run["range"] or (np.nan,) * 2), len(p["runs"])) for _, p in chosen for run in p["runs"]]
    low, high, among = np.array(runs).T
    leeway, shares = WRONG * (rig == UNSEEN), {}
    for how, scored in (("alone", ~np.isnan(low)), ("campaign", ~np.isnan(low) & (among > 1))):
        right = (low - leeway <= found[f"{how}_share"]) & (found[f"{how}_share"] <= high + leeway)
        flagged = found[f"{how}_uncertain"] > 0
        if scored.any():
            shares[how] = [round(float(bad[scored].mean()), 3) for bad in (~right & ~flagged, flagged)]
    return shares


def build_survey() -> Path:
    target = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve() / "fit"
    build = "cargo build --locked --release --no-default-features --features fit --example survey --target-dir"
    subprocess.run([*build.split(), str(target)], check=True, cwd=ROOT)
    return target / "release" / "examples" / "survey"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=Path, default=ROOT / "target/records", help="where measured records are kept")
    parser.add_argument("--out", type=Path, help="the folder for fitted.json and golden.json, if not the library's")
    parser.add_argument("--survey", type=Path, help="survey.rs, if it is built already")
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument("--leave-out", action="store_true", help="then judge each rig by a fit without it")
    kind.add_argument("--tiny", action="store_true", help="a short synthetic fit that only tries the code; needs --out")
    arguments = parser.parse_args()
    if arguments.tiny and not arguments.out:
        parser.error("--tiny needs --out, since its weights are not fit for use")
    size, out = TINY if arguments.tiny else WHOLE, arguments.out or ROOT / "src/detect/auto/decide"
    program = arguments.survey.resolve() if arguments.survey else build_survey()
    out.mkdir(parents=True, exist_ok=True)
    (ROOT / "target").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=ROOT / "target") as folder:
        write_probes(
            Path(folder), size.probes, size.unseen, size.variants, None if arguments.tiny else arguments.records
        )
        corpus = Corpus(Path(folder), program)
        origin = weights.provenance(corpus, asdict(size))
        bands = corpus.survey("alone", corpus.paths, {})
        fitted = fit(corpus, bands, size, None)
        for name, content in (("fitted", {"provenance": origin} | fitted), ("golden", weights.golden(corpus, fitted))):
            (out / f"{name}.json").write_text(json.dumps(content, separators=(",", ":")) + "\n")
        rigs = sorted({probe["rig"] for probe in corpus.probes if probe["original"]})
        for rig in rigs:
            print(json.dumps({"rig": rig, "left_out": rig == UNSEEN} | judge(corpus, fitted, rig)), flush=True)
        for rig in (rig for rig in rigs if arguments.leave_out and rig != UNSEEN):
            without = fit(corpus, bands, size, rig)
            print(json.dumps({"rig": rig, "left_out": True} | judge(corpus, without, rig)), flush=True)


if __name__ == "__main__":
    try:
        main()
    except manifest.RecordError as error:
        sys.exit(str(error))
