import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import manifest
import network
import synthetic
import weights

SHIPPED = Path(__file__).resolve().parents[2] / "src/detect/auto/decide/fitted.json"


def test_the_gradient_is_that_of_finite_differences() -> None:
    rng, counts, sizes = np.random.default_rng(0), np.array([3, 1, 4]), (5, 7, 6, 4)
    layers: list[network.Layer] = [
        (rng.normal(size=shape), rng.normal(size=shape[1])) for shape in zip(sizes, sizes[1:])
    ]
    inputs, rightness, laminar = rng.normal(0, 0.3, (8, 5)), rng.random((8, 4)), rng.random(3)

    def loss() -> float:
        return network.loss(network.forward(layers, inputs)[-1], rightness, laminar, counts)[0]

    *values, scores = network.forward(layers, inputs)
    slopes = network.backward(layers, values, network.loss(scores, rightness, laminar, counts)[1])
    for numbers, slope in zip([numbers for layer in layers for numbers in layer], slopes, strict=True):
        for place in np.ndindex(numbers.shape):
            before = loss()
            numbers[place] += 1e-7
            assert abs((loss() - before) / 1e-7 - slope[place]) < 1e-4


def test_a_seed_gives_the_same_probe_again() -> None:
    first, again, other = (synthetic.probe(seed).runs[0].samples for seed in (3, 3, 4))
    assert np.array_equal(first, again) and not np.array_equal(first, other)


@pytest.mark.skipif("HOTFILM_TRIAL" not in os.environ, reason="scripts/check-python.sh makes the first tiny fit")
def test_a_tiny_fit_learns_and_is_repeated_to_the_byte(tmp_path: Path) -> None:
    options = ["--tiny", "--survey", os.environ["HOTFILM_SURVEY"], "--out", str(tmp_path)]
    wrong, flagged = json.loads(subprocess.check_output([sys.executable, weights.HERE / "fit.py", *options]))["alone"]
    # Weights that had learned nothing would flag every record, or be wrong about most.
    assert wrong + flagged < 0.7
    for name in ("fitted.json", "golden.json"):
        assert (tmp_path / name).read_bytes() == (Path(os.environ["HOTFILM_TRIAL"]) / name).read_bytes()


def test_the_shipped_weights_come_from_these_scripts_and_this_manifest() -> None:
    origin = json.loads(SHIPPED.read_text())["provenance"]
    assert origin["manifest_sha256"] == weights.checksum(manifest.TABLE), "fit again"
    assert origin["scripts_sha256"] == weights.checksum(*(weights.HERE / name for name in weights.SCRIPTS)), "fit again"
    assert {entry.rig for entry in manifest.entries()} < set(origin["rigs"])
