import numpy as np
import pandas as pd
import pytest

import hotfilm

pytestmark = pytest.mark.filterwarnings("ignore::hotfilm.HotfilmWarning")


def flags(options):
    words = [("--" + key.replace("_", "-"), value) for key, value in options.items()]
    listed = [(flag, ",".join(map(str, value)) if isinstance(value, list) else value) for flag, value in words]
    return [word for pair in listed for word in pair if word is not True]


@pytest.mark.parametrize(
    "options",
    [
        dict(speed="2.5 ft/s", at=["17 in", 0.6], temperature="60 F", salt=True),
        dict(speed=25, shape="naca4412", length=0.3, angle=4, side="lower", air=True, pressure="990 hPa", turbulence=1),
        dict(speed=2, shape="suboff", revolve=True, breadth=0.4, at=["5%", "99%"], viscosity=2e-6, density=900),
    ],
)
def test_layer_gives_what_the_command_prints(cli, tmp_path, options):
    found = hotfilm.layer(**options)
    assert [station.to_dict() for station in found] == cli("layer", *flags(options), "--plot", tmp_path / "a.svg")
    assert found._repr_svg_() == (tmp_path / "a.svg").read_text(encoding="utf-8")
    np.testing.assert_array_equal(pd.DataFrame(found).re_theta, found.re_theta)


def test_a_plate_has_blasiuss_layer():
    x = np.linspace(0.1, 0.5, 5)
    np.testing.assert_allclose(hotfilm.layer(1, x, viscosity=1e-6).re_theta, 0.664 * np.sqrt(x / 1e-6))


def test_a_shape_may_be_an_array(fixtures):
    path = fixtures / "layer/naca4412-selig.dat"
    given, read = (hotfilm.layer(1, [0.1, 0.2], shape=shape) for shape in (np.loadtxt(path, skiprows=1), path))
    assert given == read


def test_a_place_without_values_is_a_warning():
    with pytest.warns(hotfilm.HotfilmWarning, match="1 place.s. lie behind laminar separation"):
        assert np.isnan(hotfilm.layer(0.1, ["10%", "99%"], shape="suboff").re_theta).tolist() == [False, True]


@pytest.mark.parametrize(
    "options",
    [
        dict(speed="0.3..1.5", length=6),
        dict(speed=[0.4, 1], device="wire", length=6, at="5%", height="1mm", critical=500, drag_coefficient=0.9),
        dict(speed=1.5, device="sand", length=4, turbulence=1, spacing=10, girth=1.2, wetted_area=5, form_factor=0.1),
        dict(speed=[0.5, 0.8], shape="suboff", length="60 in", tape="0.1 mm", min_re_theta=240, jump=80, k_limit=4e-6),
    ],
)
def test_trip_gives_what_the_command_prints(cli, tmp_path, options):
    advice = hotfilm.trip(**options)
    assert advice.to_dict() == cli("trip", *flags(options), "--plot", tmp_path / "a.svg")
    assert advice._repr_svg_() == (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert advice.to_pandas().verdict.tolist() == advice.speeds.verdict


def test_trip_takes_its_limits_from_results(cli, demo):
    path = demo / "results/results.h5"
    expected = cli("trip", "--speed", 1, "--length", 6, "--results", path)
    for results in (path, hotfilm.Results.open(path)):
        assert hotfilm.trip(1, length=6, results=results).to_dict() == expected


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hotfilm.layer(1, lenght=2), "did you mean length"),
        (lambda: hotfilm.layer(1, air=True, salt=True), "both `air` and `salt`"),
        (lambda: hotfilm.layer(1, 3, length=2), "the position in metres is 3"),
        (lambda: hotfilm.layer(1, shape=[[0, 0, 1], [1, 0, 1]]), "a pair of numbers"),
        (lambda: hotfilm.trip(1, device="tape"), "wire"),
        (lambda: hotfilm.trip(1, wetted_area=3), "without `girth`"),
        (lambda: hotfilm.trip([]), "there is no speed"),
    ],
)
def test_bad_options_are_value_errors(call, message):
    with pytest.raises(ValueError, match=message):
        call()
