import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import hotfilm


def king(speed):
    return np.sqrt(1.9 + 0.85 * speed**0.45)


SPEEDS = np.array([0, 1, 2, 4, 7, 11, 16.0])


def saved(frame, folder):
    frame.to_csv(folder / "table.csv", index=False)
    return folder / "table.csv"


def assert_as_printed(found, cli, folder, *arguments):
    assert found.to_dict() == cli(*arguments, "--plot", folder / "a.svg")
    assert found._repr_svg_() == (folder / "a.svg").read_text(encoding="utf-8")
    assert found.plot(Figure().subplots()).lines


def test_a_calibration_is_the_commands_and_converts_arrays(cli, tmp_path):
    table = saved(pd.DataFrame({"E (V)": king(SPEEDS), "q (Pa)": 0.6 * SPEEDS**2}), tmp_path)
    law = hotfilm.velocity(table, density=1.2)
    assert_as_printed(law, cli, tmp_path, "velocity", table, "--density", 1.2)
    np.testing.assert_allclose(law.speed(king(np.array([[3, 5], [8, np.nan]]))), [[3, 5], [8, np.nan]], rtol=1e-6)
    with pytest.warns(hotfilm.HotfilmWarning, match="1 of 1 voltages"):
        assert law.speed(king(20)) == pytest.approx(20)
    with pytest.raises(ValueError, match="too short"):
        hotfilm.velocity(np.c_[SPEEDS, king(SPEEDS)][:3])


def test_detect_and_a_campaign_take_a_table_as_rows(films):
    speeds, table = 8 + 5 * (films[0] - films[0].mean()), np.c_[SPEEDS, king(SPEEDS)]
    warm = king(speeds) * np.sqrt(195 / 200)
    temperatures = dict(sensor_temperature=220, calibration_temperature=20)
    found = hotfilm.detect(warm, 1000, from_=0, velocity=table, temperature="77 F", **temperatures)
    assert (found.mean_m_s, found.rms_m_s) == pytest.approx((8, speeds.std()), rel=1e-5)
    probes, runs = [dict(channel=1, x=1, velocity=table)], [dict(record=warm, speed=8, from_=0)]
    results = hotfilm.Campaign(probes, runs, rate=1000, air=dict(temperature=25), **temperatures).run()
    assert results[0].mean_m_s == pytest.approx(8, rel=1e-5)
    with pytest.raises(TypeError, match="velocty"):
        hotfilm.detect(warm, 1000, velocty=table)


def test_a_wake_from_a_file_a_frame_or_rows(cli, tmp_path):
    y = np.linspace(-30, 30, 41)
    frame = pd.DataFrame({"y (mm)": y, "U (m/s)": 10 - 2 * np.exp(-((y / 5) ** 2))})
    table, rows = saved(frame, tmp_path), frame.to_numpy() * [1e-3, 1]
    found = hotfilm.profile(table, air=True, chord="100 mm")
    assert_as_printed(found, cli, tmp_path, "profile", table, "--air", "--chord", 0.1)
    assert hotfilm.profile(frame, air=True, chord=0.1) == found
    theta = np.sqrt(np.pi) * 0.005 * 0.2 * (1 - 0.2 / np.sqrt(2))
    assert hotfilm.profile(rows, air=True).momentum_m == pytest.approx(theta, rel=0.003)
    with pytest.raises(ValueError, match="a row for each point"):
        hotfilm.profile(rows.T)


def test_a_campaigns_traverse_has_its_layer(demo):
    results = hotfilm.Results.open(demo / "traverse/results/results.h5")
    layer, printed = results.profiles[0].velocity, pd.read_csv(demo / "traverse/results/profiles.csv")
    assert layer.measured_re_theta == pytest.approx(printed.measured_re_theta[0])
    assert set(results.re_theta_from) == {"measured"} and results.velocity_calibrations[0].law == "king"
    assert "error function" in layer.plot().svg and results.profiles[0].to_dict()["velocity"] == layer.to_dict()


def test_a_wake_fraction(cli, tmp_path):
    y, z = (grid.ravel() for grid in np.mgrid[-5:6, -5:6] / 100)
    table = saved(pd.DataFrame(dict(y=y, z=z, u=2 * (0.8 - 3 * z))), tmp_path)
    found = hotfilm.wake_fraction(table, "6 cm", 2, centre=(0, "1 cm"))
    assert_as_printed(found, cli, tmp_path, "profile", table, "--disc", 0.06, "--speed", 2, "--centre", "0,0.01")
    assert found.wake_fraction == pytest.approx(0.23)


def test_a_wave_cut(cli, tmp_path):
    x = np.arange(0.05, 40, 0.05)
    table = saved(pd.DataFrame(dict(x=x, elevation=0.01 * np.tanh(x / 5) ** 4 * np.cos(2.4517 * x) / x**0.5)), tmp_path)
    found = hotfilm.wavecut(table, 2, to=35, salt=True)
    assert_as_printed(found, cli, tmp_path, "wavecut", table, "--speed", 2, "--to", 35, "--salt")
    with pytest.raises(ValueError, match="go together"):
        hotfilm.wavecut(table, 2, tank_width=10)


@pytest.mark.filterwarnings("ignore::hotfilm.HotfilmWarning")
def test_a_resistance_test_with_temperatures(cli, tmp_path):
    frame = pd.DataFrame(dict(speed=[0.8, 1, 1.2, 1.5], force=[12.1, 18.1, 26.2, 41.8], temperature=[15, 16, 17, 18]))
    table, found = saved(frame, tmp_path), hotfilm.resistance(frame, length=6, wetted_area=8.9)
    assert_as_printed(found, cli, tmp_path, "resistance", table, "--length", 6, "--wetted-area", 8.9)
    assert [point["temperature_c"] for point in found.points] == [15, 16, 17, 18]
