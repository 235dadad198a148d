import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import hotfilm

pytestmark = pytest.mark.filterwarnings("ignore::hotfilm.HotfilmWarning")


def outputs(folder):
    """All but the HDF5 file, which holds the time of writing."""
    paths = (path for path in folder.rglob("*.*") if path.suffix != ".h5")
    return {path.relative_to(folder): path.read_bytes() for path in paths}


@pytest.mark.parametrize(
    ("part", "title"), [(".", "A synthetic towing campaign"), ("array", "A synthetic array of films")]
)
def test_a_campaign_file_gives_what_batch_writes(demo, tmp_path, part, title):
    results = hotfilm.Campaign.open(demo / part / "campaign.toml").run()
    results.save(tmp_path, title=title)
    assert outputs(tmp_path) == outputs(demo / part / "results")
    stored = hotfilm.Results.open(demo / part / "results/results.h5")
    assert (results, results.curves, results.profiles) == (stored, stored.curves, stored.profiles)

    table, frame = pd.read_csv(tmp_path / "results.csv"), pd.DataFrame(results)
    for name in ("intermittency", "re_theta", "x_m"):
        np.testing.assert_allclose(frame[name], table[name], 1e-12)
        np.testing.assert_array_equal(getattr(results, name), frame[name])
    assert len(pd.DataFrame(results.curves)) == len(pd.read_csv(tmp_path / "curves.csv"))
    assert len(ElementTree.fromstring(results._repr_svg_()).findall("{*}g/{*}svg")) > 1


def test_arrays_give_what_their_files_do(cli, films, tmp_path):
    runs = [films[:, start : start + 6000] + 2 for start in range(0, 24_000, 6000)]
    still = 1.5 + 0.001 * np.random.default_rng(1).normal(size=(3, 3000))
    text = "[air]\ntemperature = '77 F'\n[model]\nshape = 'naca0012'\nlength = 0.5\n"
    text += "[detection]\nrate = 1000\nfrom = 1\nno_flow = 'still.npy'\n"
    text += "[[probe]]\nchannel = 1\nx = '20%'\n[[probe]]\nname = 'aft'\nchannel = 3\nx = 0.15\n"
    np.save(tmp_path / "still.npy", still.T)
    for number, run in enumerate(runs, 1):
        np.save(tmp_path / f"{number}.npy", run.T)
        text += f"[[run]]\nfile = '{number}.npy'\nspeed = {5 * number}\ncondition = 'bare'\n"
    (tmp_path / "campaign.toml").write_text(text)
    expected = cli("batch", tmp_path / "campaign.toml", "--out", tmp_path / "out")

    def acquired():
        buffer = np.empty_like(runs[0])
        for number, run in enumerate(runs[:-1], 1):
            buffer[:] = run
            yield dict(record=buffer, speed=np.float32(5 * number), condition="bare")
        yield dict(file=tmp_path / "4.npy", speed="20 m/s", condition="bare")

    results = hotfilm.Campaign(
        pd.DataFrame(dict(channel=[1, 3], name=[None, "aft"], x=["20%", 0.15])),
        acquired(),
        air=dict(temperature="77 F"),
        model=dict(shape="naca0012", length=0.5),
        rate=1000,
        from_=1,
        no_flow=still,
    ).run(threads=2)
    assert results.file[::2] == ["run 1", "run 2", "run 3", str(tmp_path / "4.npy")]
    for row, printed in zip(results, expected, strict=True):
        same = set(printed) - {"file", "channel", "probe", "convected_from"}
        assert {key: row.to_dict()[key] for key in same} == {key: printed[key] for key in same}


def test_records_of_one_name_stay_apart(films):
    runs = [dict(record=hotfilm.Record(film, 1000), name="tow", speed=1) for film in films]
    results = hotfilm.Campaign(dict(channel=1, x=0.3), runs).run()
    assert results.file == ["tow", "tow (2)", "tow (3)"]
    assert len(set(results.intermittency)) == 3


def test_a_run_that_fails_is_a_warning_and_the_rest_go_on(films):
    runs = [dict(record=films, speed=1), dict(record=films[0], speed=2, name="lone")]
    campaign = hotfilm.Campaign([dict(channel=2, x=0.3)], runs, rate=1000)
    with pytest.warns(hotfilm.HotfilmWarning, match='lone: there is no channel "2"'):
        results = campaign.run()
    assert (len(results), results.failures.file) == (1, ["lone"])


def test_every_problem_is_in_one_error(films, tmp_path):
    runs = [dict(record=films, sped=1), dict(record=films, speed=-1)]
    with pytest.raises(ValueError, match="3 problems") as raised:
        hotfilm.Campaign([dict(channel=1, x="3 parsec")], runs, rate=1000)
    assert re.search(r"1: unknown key .sped.; did you mean speed.*2: speed: the speed is -1", str(raised.value), re.S)
    with pytest.raises(ValueError, match="run 1: an array has no sample rate"):
        hotfilm.Campaign([1], runs)
    with pytest.raises(OSError, match="absent.toml"):
        hotfilm.Campaign.open(tmp_path / "absent.toml")


@pytest.mark.parametrize("version", ["v1", "v2"])
def test_stored_results_open(fixtures, version):
    results = hotfilm.Results.open(fixtures / "stored" / version / "results.h5")
    expected = pd.read_json(fixtures / "stored" / version / "rows.json", precise_float=True)
    assert results.intermittency.tolist() == expected.intermittency.tolist()
    assert [bursts.tolist() for bursts in results.bursts] == expected.bursts.tolist()


def test_decisions_come_from_a_list_or_a_table_and_a_cache_changes_nothing(films, tmp_path):
    np.save(tmp_path / "run.npy", films.T)
    file = str(tmp_path / "run.npy")
    (tmp_path / "mine.csv").write_text("file,probe,decision,from,to,reason\n*.npy,2,turbulent,0,1e6,seen in the dye\n")
    listed = [dict(file=file, probe=2, decision="turbulent", from_=0, reason="seen in the dye")]
    plain = hotfilm.Campaign([1, 2], [dict(file=file)], rate=1000).run()
    for decisions in (listed, tmp_path / "mine.csv"):
        campaign = hotfilm.Campaign([1, 2], [dict(file=file)], rate=1000, decisions=decisions)
        results = campaign.run(cache=tmp_path / "cache")
        assert results == campaign.run() and any((tmp_path / "cache").iterdir())
        assert (results[0], results[0].decision) == (plain[0], None)
        assert (results[1].intermittency, results[1].decision, results[1].reason) == (1, "turbulent", "seen in the dye")
        assert results[1].automatic_intermittency == plain[1].intermittency and results.decisions[0].rows == [1]
        assert "intermittency 1.000" in campaign.plot(file, 2, cache=tmp_path / "cache").svg
    with pytest.raises(ValueError, match="did you mean laminar"):
        hotfilm.Campaign([1], [dict(file=file)], rate=1000, decisions=[dict(file=file, decision="laminr")])
