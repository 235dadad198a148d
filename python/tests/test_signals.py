"""Reading, filtering and streams."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal

import hotfilm


def test_read_gives_what_numpy_and_inspect_do(cli, fixtures):
    path = fixtures / "murphy/file001.txt"
    record, listed = hotfilm.read(path, channels=[6, 4], from_=1, to=3), cli("inspect", path)
    np.testing.assert_array_equal(record, np.loadtxt(path)[1000:3000, [5, 3]].T)
    np.testing.assert_array_equal(record[4], record.samples[1])
    assert (record.first_sample, record.columns, record.time_s[0]) == (1000, [6, 4], pytest.approx(1))
    assert record.rate_hz == listed["channels"][0]["rate_hz"]
    assert list(record.to_pandas()) == record.channels
    assert hotfilm.detect(record).bursts[0].min() >= 1000


def test_read_says_what_it_dropped_and_where_it_failed(tmp_path):
    path = tmp_path / "run.csv"
    lines = ["t,P1 (mV)", *(f"{at / 1000},{at * at % 17}.5" for at in range(300))]
    path.write_text("\n".join(lines) + "\n")
    with pytest.warns(hotfilm.HotfilmWarning, match="run.csv: the record ends"):
        assert hotfilm.read(path, to=5).units == ["mV"]
    lines[40] = "0.039,high"
    path.write_text("\n".join(lines) + "\n")
    with pytest.raises(ValueError, match="run.csv: line 41") as raised:
        hotfilm.read(path)
    assert (raised.value.file, raised.value.line, "high" in raised.value.cause) == (path, 41, True)
    with pytest.raises(FileNotFoundError, match="absent.csv: cannot read"):
        hotfilm.read(tmp_path / "absent.csv")


@pytest.mark.parametrize(
    ("cutoff", "order", "btype"), [(10, 9, "highpass"), (80, 4, "lowpass"), ((20, 150), 3, "bandpass")]
)
@pytest.mark.parametrize("axis", [0, 1, -1])
def test_filtfilt_is_scipys(cutoff, order, btype, axis):
    x = 2 + np.random.default_rng(1).normal(size=(40, 50, 60))
    sections = signal.butter(order, cutoff, btype, fs=1000, output="sos")
    expected = signal.sosfiltfilt(sections, x, axis, padlen=3 * order * np.size(cutoff))
    np.testing.assert_allclose(
        hotfilm.filtfilt(x, 1000, cutoff, order=order, btype=btype, axis=axis), expected, 0, 1e-9
    )


def test_filtfilt_refuses_what_it_cannot_do(films):
    assert hotfilm.filtfilt(pd.DataFrame(films.T), 1000).shape == films.T.shape
    for x, options, message in [
        (films, dict(btype="bandpass"), "bandpass with two"),
        (films, dict(order=2.5), "order: 2.5 is not a whole number"),
        (films.T, {}, "3 samples are too few"),
        (np.where(films == films[1, 7], np.nan, films), {}, "is not finite"),
    ]:
        with pytest.raises(ValueError, match=message):
            hotfilm.filtfilt(x, 1000, **options)


@pytest.mark.parametrize("options", [dict(threshold=0.08), {}])
def test_a_stream_gives_what_the_command_prints(cli, films, options):
    frames = films.T.astype("f4")
    frames[20_000:21_000, 1] = 0
    words = [word for key, value in options.items() for word in (f"--{key}", value)]
    lines = cli("stream", "--dtype", "f32", "--columns", 3, "--rate", 1000, *words, given=frames.tobytes(), lines=True)
    stream = hotfilm.Stream(1000, 3, axis=0, **options)
    events = [event for block in np.array_split(frames, 37) for event in stream.push(block)] + list(stream.finish())

    def printed(*kinds):
        hits = [line for line in lines if line["event"] in kinds]
        return [(hit["event"], int(hit["channel"]) - 1, hit.get("sample", hit.get("since_sample"))) for hit in hits]

    for kinds in [("start", "end"), ("fault", "recovery")]:
        found = [(event.event, event.channel, event.sample) for event in events if event.event in kinds]
        assert found == printed(*kinds) != []
    summaries = [line for line in lines if line["event"] == "summary"]
    for name in ("samples", "intermittency", "window_intermittency", "flags"):
        assert list(getattr(stream, name)) == [line[name] for line in summaries]
    assert stream.delay_s == summaries[0]["delay_s"]


def test_a_stream_takes_nothing_of_a_block_that_does_not_fit(films):
    stream = hotfilm.Stream(1000, 3, threshold=[0.1, 0.1, 0.1])
    with pytest.raises(ValueError, match="the block has 500 channel"):
        stream.push(films[:, :500].T)
    assert len(stream.push(films[:, :0])) == len(stream.finish()) == 0 and np.isnan(stream.intermittency).all()
    assert "time_s" in stream.finish().to_pandas()
    with pytest.raises(ValueError, match="did you mean threshold"):
        hotfilm.Stream(1000, treshold=0.1)


def test_the_layout_of_a_table_may_be_stated(tmp_path):
    volts = np.random.default_rng(0).normal(2.0, 0.01, 200).round(4)
    lines = [f"{-1 if row == 5 else x},{250 * row}" for row, x in enumerate(volts)]
    path = tmp_path / "run.csv"
    path.write_text("\n".join(["film,tick", "2.0,0", *lines, "2.0,50000", ""]))
    stated = dict(heading_line=1, time_column="tick", time_unit="us", missing=-1, sheet=1, channel_count=1)
    record = hotfilm.read(path, rows=(3, 202), **stated)
    volts[5] = np.nan
    assert record.rate == 4000
    np.testing.assert_array_equal(record.samples, [volts])
    assert hotfilm.read(path, rows=(3, None), **stated).samples.shape == (1, 201)
