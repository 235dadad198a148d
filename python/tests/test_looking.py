"""Checking a result from Python: its plot, its mask and its spectra."""

import json
import pickle
import shutil

import h5py
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread

import hotfilm

pytestmark = pytest.mark.filterwarnings("ignore::hotfilm.HotfilmWarning")


@pytest.fixture(scope="module")
def campaign(demo):
    return hotfilm.Campaign.open(demo / "campaign.toml")


@pytest.fixture(scope="module")
def results(campaign):
    return campaign.run()


def test_a_row_is_looked_up_by_run_and_probe(results):
    row = results["synthetic/run08.txt", "P2"]
    assert (row.file, row.probe) == ("synthetic/run08.txt", "P2") and row is results["run08.txt", "P2"]
    assert results["run08.txt"].probe == ["P1", "P2", "P3"] and results[np.int64(1)] is results[1]
    for key, cure in [(("run08.txt", "P9"), "it has P1, P2, P3"), ("08.txt", "such as synthetic/run01.txt")]:
        with pytest.raises(KeyError, match=cure):
            results[key]


def test_the_mask_picks_the_samples_that_the_numbers_are_of(results, demo, fixtures):
    row, volts = results["run08.txt", "P2"], np.loadtxt(demo / "synthetic/run08.txt", skiprows=3)[:, 2]
    assert row.mask().mean() == row.intermittency
    assert volts[row.mask()].mean() == pytest.approx(row.turbulent_mean, rel=1e-9)

    record = hotfilm.read(fixtures / "murphy/file003.txt", channels=[4], from_=5)
    found = hotfilm.detect(record, from_=8, to=20)[0]
    for same in (found, pickle.loads(pickle.dumps(found))):
        assert record.samples[0][same.mask()].mean() == pytest.approx(found.turbulent_mean, rel=1e-9)


def test_each_spectrum_has_the_power_of_its_state():
    rng = np.random.default_rng(1)
    is_loud = np.arange(200_000) // 5000 % 2 == 1
    smooth = np.convolve(rng.normal(size=len(is_loud)), np.hanning(9) / np.linalg.norm(np.hanning(9)), "same")
    x = 0.01 * rng.normal(size=len(is_loud)) + smooth * is_loud
    row = hotfilm.Campaign([1], [dict(record=x)], rate=1000).run()[0]
    for found in (row, hotfilm.detect(x, 1000)):
        laminar, turbulent = (state.density.sum() * state.frequency_hz[1] for state in found.spectra())
        assert (laminar, turbulent) == pytest.approx((1e-4, 1), rel=0.1)


def test_a_rows_plot_is_that_of_its_campaign(campaign, results, demo, tmp_path):
    assert results["run08.txt", "P2"].plot() == campaign.plot("synthetic/run08.txt", "P2")
    shutil.copy(demo / "synthetic/run08.txt", file := tmp_path / "run.txt")
    row = hotfilm.Campaign(["P2"], [dict(file=file)]).run()[0]
    shutil.copy(demo / "synthetic/run09.txt", file)
    with pytest.raises(ValueError, match="has changed"):
        row.plot()


def test_results_survive_a_pickle(results):
    again = pickle.loads(pickle.dumps(results))
    assert (again, again.curves, again.concerns) == (results, results.curves, results.concerns)
    before, after = (same["run08.txt", "P2"] for same in (results, again))
    np.testing.assert_allclose(after.spectra().turbulent, before.spectra().turbulent, rtol=1e-6)
    with pytest.raises(ValueError, match="open the campaign"):
        after.plot()
    failed = hotfilm.Campaign([1], [dict(file="absent.txt")]).run()
    assert pickle.loads(pickle.dumps(failed)).failures == failed.failures


def test_plots_go_onto_axes_in_the_coordinates_of_the_data(campaign, results, demo, films):
    row, axes = results["run08.txt", "P2"], iter(Figure().subplots(9))
    for ax in (row.plot(ax=next(axes)), campaign.plot("synthetic/run08.txt", "P2", ax=next(axes))):
        np.testing.assert_allclose(ax.lines[0].get_xydata(), np.loadtxt(demo / row.file, skiprows=3)[:, [0, 2]])
        starts = [path.vertices[0, 0] for path in ax.collections[-1].get_paths()]
        np.testing.assert_allclose(starts, row.bursts[:, 0] / 1000)
        assert 1.5 < ax.get_ylim()[0] < 2

    found = hotfilm.detect(films, 1000)
    for ax, film in zip(found.plot(ax=[next(axes) for _ in films]), films, strict=True):
        np.testing.assert_array_equal(ax.lines[0].get_ydata(), film)
    with pytest.raises(ValueError, match="1 axes are given for 3"):
        found.plot(ax=next(axes))

    ax = results.plot(ax=next(axes))
    assert len(ax.containers) == len(results.curves)
    points = [[point["re_theta"], point["intermittency"]] for point in results.curves[0].points]
    np.testing.assert_allclose(ax.containers[0][0].get_xydata().astype(float), points)

    layer, advice = hotfilm.layer(1, [0.1, 0.4]), hotfilm.trip("0.5..2", length=6)
    assert list(layer.plot(ax=next(axes)).lines[0].get_ydata()) == list(layer.re_theta)
    assert list(advice.plot(ax=next(axes)).lines[0].get_xdata()) == list(advice.speeds.speed_m_s)


def test_a_plot_is_saved_in_the_format_of_its_name(tmp_path):
    plot = hotfilm.layer(1).plot()
    for name in 2 * ["a.pdf", "a.PNG"]:
        plot.save(tmp_path / name)
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF-")
    pixels = imread(tmp_path / "a.PNG")
    assert pixels.shape[1] == 750 * 300 // 96 and 0.005 < (pixels[..., 0] < 0.5).mean() < 0.2
    with pytest.raises(ValueError, match="SVG, PDF or PNG"):
        plot.save(tmp_path / "a.jpg")
    assert not (tmp_path / "a.jpg").exists()


def test_a_report_is_written_though_a_stored_curve_names_a_row_that_is_not_there(results, tmp_path):
    results.save(tmp_path, report=False)
    with h5py.File(tmp_path / "results.h5", "r+") as file:
        curve = json.loads(file["curves/0/json"][()])
        curve["points"][0]["runs"] = [len(results)]
        file["curves/0/json"][()] = json.dumps(curve)
    hotfilm.Results.open(tmp_path / "results.h5").save(tmp_path / "again")
    assert "<svg" in (tmp_path / "again/report.html").read_text(encoding="utf-8")
