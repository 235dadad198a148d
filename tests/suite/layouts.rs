//! The role of each row and column, the tests of that reading, and the options that state it.

use hotfilm::{Contents, ErrorKind, Reader, Record, Role};
use proptest::prelude::*;

use crate::Folder;
use crate::saved::{RATE, ROWS, Saved, clock, film, films, lines, rated};
use crate::text::{read, read_with};

fn holds(record: &Record, wanted: &[Vec<f64>]) -> bool {
    let same = |a: &f64, b: &f64| a == b || (a.is_nan() && b.is_nan());
    let mut channels = record.channels().iter().zip(wanted);
    (record.channels().len(), record.len()) == (wanted.len(), wanted[0].len())
        && (record.rate() / RATE - 1.0).abs() < 1e-4
        && channels
            .all(|(found, wanted)| found.samples().iter().zip(wanted).all(|(a, b)| same(a, b)))
}

fn inspect(reader: Reader, text: &str) -> Contents {
    reader.inspect(Folder::new().write("run", text)).unwrap()
}

/// Whether an error or a warning offers this number of channels.
fn asks(outcome: &hotfilm::Result<Record>, count: usize) -> bool {
    let said = outcome
        .as_ref()
        .map_or_else(|error| error.cure().into(), |record| record.warnings().concat());
    said.contains(&format!("`channel_count` as {count} if so"))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_mix_of_layouts_gives_the_clean_record_or_a_question(
        (seed, title, heading, units, clock) in (any::<u64>(), 0..3usize, 0..4usize, 0..3usize, prop_oneof![Just(0), 0..11usize]),
        (after, code, footer, arrangement, dialect) in (0..3usize, 0..4usize, 0..4usize, prop_oneof![Just(0), 0..4usize], 0..3usize),
    ) {
        let saved = Saved { seed, title, heading, units, clock, after, code, footer, arrangement, dialect };
        let (text, wanted) = saved.write();
        let record = match read_with(saved.reader(), &text) {
            // Only rows that take turns without a label, and a wrapped channel, leave a question. Its answer must work.
            outcome if arrangement > 1 && asks(&outcome, wanted.len()) => {
                read_with(saved.reader().channel_count(wanted.len()).unwrap(), &text)
            }
            outcome => outcome,
        };
        let record = record.map_err(|error| TestCaseError::fail(format!("{error}\n{}", &text[..300])))?;
        prop_assert!(holds(&record, &wanted), "{} x {} at {}: {:?}\n{}", record.channels().len(), record.len(), record.rate(), record.warnings(), &text[..300]);
    }

    #[test]
    fn a_plain_table_loses_no_row_and_raises_no_doubt(seed: u64, width in 1..6usize, is_timed: bool) {
        let wanted: Vec<_> = (0..width).map(|at| film(seed ^ at as u64, 0.3 * at as f64)).collect();
        let row = |row: usize| clock(usize::from(is_timed), row).1 + &wanted.iter().map(|x| x[row].to_string()).collect::<Vec<_>>().join("|");
        let record = read_with(rated(), lines(ROWS, row)).unwrap();
        prop_assert!(holds(&record, &wanted) && record.warnings().is_empty(), "{:?}", record.warnings());
    }
}

#[test]
fn inspect_gives_each_row_and_column_its_role() {
    let saved =
        Saved { title: 2, heading: 3, units: 2, clock: 9, after: 2, footer: 2, ..Saved::default() };
    let contents = inspect(Reader::new(), &saved.write().0);
    let rows: Vec<_> =
        contents.rows.iter().map(|part| (part.role, part.first, part.last)).collect();
    assert_eq!(
        rows,
        [
            (Role::Title, 1, 2),
            (Role::Heading, 4, 4),
            (Role::Units, 5, 5),
            (Role::Sample, 6, 405),
            (Role::Statistic, 406, 406)
        ]
    );
    let columns: Vec<_> =
        contents.columns.iter().map(|part| (part.role, part.text.as_str())).collect();
    let (clock, channel) = (Role::Clock, Role::Channel);
    assert_eq!(
        columns,
        [
            (Role::Counter, "Number"),
            (clock, "Time"),
            (clock, "us"),
            (channel, "P1"),
            (channel, "P2"),
            (Role::Marker, "Event")
        ]
    );
}

#[test]
fn a_name_picks_the_column_that_it_belongs_to_or_none() {
    let [a, b] = films(1);
    let under = |heading: &str, before: fn(usize) -> String| {
        heading.to_owned() + &lines(ROWS, |row| format!("{}{},{}", before(row), a[row], b[row]))
    };
    let picked = |text: &str, reader: Reader| read_with(reader.channels(["P1"]), text);
    for text in [
        under("Name,P1,P2\nUnit,V,V\n", |_| String::new()),
        under("Time,P1,P2\n", |_| String::new()),
        under("P1,P2,Comment\n", |_| String::new()),
        under("\"P1\",\"P2\"\n", |row| format!("\"{}\",", row + 1)),
        under("P1,P2\n", |row| format!("{},", row as f64 / RATE)),
    ] {
        assert!(
            holds(&picked(&text, rated()).unwrap(), std::slice::from_ref(&a)),
            "{}",
            &text[..40]
        );
    }
    let unsure = under("P1,P2,P3\n", |_| String::new());
    assert!(picked(&unsure, rated()).unwrap_err().cure().contains("`heading_line`"));
    assert!(holds(&picked(&unsure, rated().heading_line(1)).unwrap(), &[a]));
}

#[test]
fn a_sentence_with_a_comma_names_no_column() {
    let [a, b] = films(2);
    for (line, name) in [
        ("# A jet, measured on its axis.", "2"),
        ("# Two films, same bridge", "2"),
        ("# upper film, lower film", "lower film"),
        ("Carriage speed, Film voltage", "Film voltage"),
    ] {
        let text = format!("{line}\n") + &lines(ROWS, |row| format!("{},{}", a[row], b[row]));
        assert_eq!(inspect(Reader::new(), &text).channels[1].name, name);
    }
}

#[test]
fn stamps_that_settle_no_rate_give_none() {
    let [a, b] = films(3);
    let mut t = 0.0;
    // The last digits of a film are as good as random, and give exponential waits.
    let arrivals: Vec<f64> = b
        .iter()
        .map(|x| {
            t -= ((x * 1e4).round() % 37.0 / 37.0 + 0.01).ln().min(-0.01) / RATE;
            t
        })
        .collect();
    for heading in ["Time,U\n", "arrival,U\n", ""] {
        let text =
            heading.to_owned() + &lines(ROWS, |row| format!("{:.6},{}", arrivals[row], a[row]));
        assert!(read(&text).unwrap_err().to_string().contains("does not rise evenly"), "{heading}");
        assert_eq!(inspect(Reader::new(), &text).channels.len(), 1);
    }
    let ticks =
        "time,U\n".to_owned() + &lines(ROWS, |row| format!("{},{}", 5000 + 2000 * row, a[row]));
    assert!(read(&ticks).unwrap_err().to_string().contains("`time_unit`"));
    assert!(holds(&read_with(Reader::new().time_unit("us").unwrap(), &ticks).unwrap(), &[a]));
}

#[test]
fn options_reach_a_table_that_no_guess_would() {
    let [mut a, b] = films(4);
    (a[5], a[6]) = (f64::NAN, f64::NAN);
    let cell = |row: usize| {
        [(5, "OVER"), (6, "2.5")]
            .iter()
            .find(|odd| odd.0 == row)
            .map_or(a[row].to_string(), |odd| odd.1.into())
    };
    let above = lines(20_000, |row| format!("{row};2.1;1.4"));
    let text = format!("left;clock;right\n{above}")
        + &lines(ROWS, |row| format!("{};{};{}", cell(row), 20 * row, b[row]))
        + "2.1;8000;1.4\n";
    let stated = Reader::new()
        .heading_line(1)
        .rows(20_002..=20_401)
        .unwrap()
        .time_column("clock")
        .time_unit("100 us")
        .unwrap();
    let record = read_with(stated.clone().missing(["OVER", "2.5"]), &text).unwrap();
    assert!(
        holds(&record, &[a, b])
            && record.channels()[1].name() == "right"
            && record.warnings().is_empty()
    );
    assert_eq!(read_with(stated.clone(), &text).unwrap_err().line(), Some(20_007));
    let stated = stated.missing(["OVER"]);
    for wrong in [
        stated.clone().time_column("hour"),
        stated.clone().sheet(2),
        stated.rows(30_000..).unwrap(),
    ] {
        assert_eq!(read_with(wrong, &text).unwrap_err().kind(), ErrorKind::Setting);
    }
    assert!(Reader::new().rows(0..).is_err() && Reader::new().time_unit("volts").is_err());
}

#[test]
fn each_guess_can_be_overruled() {
    let saved = Saved { heading: 3, clock: 10, code: 1, ..Saved::default() };
    let (text, _) = saved.write();
    assert_eq!(read_with(rated().time_column("none"), &text).unwrap().channels().len(), 4);
    assert_eq!(
        read_with(rated().channels(["packet"]), &text).unwrap().channels()[0].samples()[1],
        201.0
    );
    assert_eq!(
        read_with(rated().missing(["none"]), &text).unwrap().channels()[0].samples()[0],
        -9999.0
    );
    let (text, _) = Saved { heading: 2, footer: 1, ..Saved::default() }.write();
    assert_eq!(read_with(rated(), &text).unwrap().warnings().len(), 2);
    assert_eq!(read_with(rated().rows(1..=ROWS + 2).unwrap(), &text).unwrap().len(), ROWS + 2);
    let (text, _) = Saved { arrangement: 3, ..Saved::default() }.write();
    assert_eq!(read_with(rated().channel_count(4).unwrap(), &text).unwrap().len(), ROWS / 4);
}

#[test]
fn what_was_measured_stays_as_it_was_recorded() {
    let film = film(5, 2.1);
    let made = |value: &dyn Fn(usize) -> f64| Vec::from_iter((0..ROWS).map(value));
    let noise = |row: usize| film[row] - 2.1;
    for (name, values) in [
        (
            "clipped counts",
            made(&|row| if row == 9 { -32_768.0 } else { (1e4 * film[row]).round() }),
        ),
        ("pulses in mV", made(&|row| if row % 50 < 4 { 5000.0 } else { noise(row) })),
        ("held rpm", made(&|row| if row > 99 { 999.0 } else { 0.0 })),
        ("probe", made(&|row| 2048.0 + (100.0 * noise(row)).round())),
        ("signal", made(&|row| f64::from(row > 300))),
        ("dead", made(&|_| 0.0)),
        ("ends in zeros", made(&|row| if row < ROWS - 3 { film[row] } else { 0.0 })),
        ("hum", made(&|row| noise(row) + (std::f64::consts::TAU * row as f64 / 5.0).sin())),
        ("position", made(&|row| 5.0 + row as f64 / RATE)),
        ("x_mm", made(&|row| 2.0 * row as f64)),
    ] {
        for (way, heading) in [(0, format!("film|{name}\n")), (1, format!("time|film|{name}\n"))] {
            let text = heading
                + &lines(ROWS, |row| format!("{}{}|{}", clock(way, row).1, film[row], values[row]));
            let record = read_with(rated(), text).unwrap();
            assert!(
                holds(&record, &[film.clone(), values.clone()]) && record.warnings().is_empty(),
                "{name}: {:?}",
                record.warnings()
            );
        }
    }
}

#[test]
fn each_channel_has_the_rate_of_the_time_before_it() {
    let [a, b] = films(7);
    let row =
        |row: usize| format!("{},{},{},{}", row as f64 / 1e3, a[row], row as f64 / 500.0, b[row]);
    let contents = inspect(Reader::new(), &("t (s),P1,t (s),P2\n".to_owned() + &lines(ROWS, row)));
    assert_eq!(
        Vec::from_iter(contents.channels.iter().map(|channel| channel.rate_hz)),
        [Some(1e3), Some(500.0)]
    );
}

#[test]
fn a_window_changes_no_role() {
    let (text, wanted) = Saved { heading: 3, clock: 1, after: 1, ..Saved::default() }.write();
    let record = read_with(Reader::new().window(0.7..).unwrap(), text).unwrap();
    assert!(holds(&record, &[wanted[0][350..].into(), wanted[1][350..].into()]));
}

#[test]
fn each_position_of_a_streamware_export_is_read() {
    let films = films(6);
    let position = |at: usize| {
        format!(
            "\n[DATA HEADER]:\nPosition no.:\t{0}\n(mm,mm,mm,deg):\t0.0\t{at}.5\t0.0\t0.0\nSample freq.,kHz:\t0.5\n\n[DATA BLOCK 1-{0}-1]\n",
            at + 4
        ) + &lines(ROWS, |row| format!("{}\t{}", row + 1, films[at][row]))
    };
    let text = "[FILE HEADER]:\nNumber of positions: 2\n[PROBE HEADER]:\nC0:\t-1.5\nC1:\t2.25\n"
        .to_owned()
        + &position(0)
        + &position(1);
    let record = read(&text).unwrap();
    assert!(holds(&record, &films) && record.warnings().is_empty());
    assert_eq!(record.channels()[1].name(), "position 5/2");
    for sheet in ["2", "position 5"] {
        assert!(holds(&read_with(Reader::new().sheet(sheet), &text).unwrap(), &films[1..]));
    }
}

#[test]
fn other_recorders_files_are_refused_by_name() {
    let windaq = [&[0x22, 0, 1, 0, 110, 36, 0x84, 4][..], &[0; 1200]].concat();
    for (start, name) in [
        (&b"    -1\n    58\nfilm\nNONE\n   2.1E+00   2.2E+00\n"[..], "UFF"),
        (&windaq, "WinDaq"),
        (b"|CF,2,1,1;|CK,1,3,1,1;", "imc"),
        (b"DIAEXTENDED  {@:ENGLISH\n", "DIAdem"),
        (b"<?xml version=\"1.0\"?>\n<usi:tdm version=\"1.0\">", "DIAdem"),
        (b"MULTI_STREAM_FILE_VER0200", "Dewesoft"),
        (b"{\n \"E\": [\n  NaN,\n  2.1,\n  2.2\n ]\n}", "JSON"),
        (b"[[2.1, 1.4], [2.2, 1.5]]", "JSON"),
    ] {
        assert!(read(start).unwrap_err().cause().contains(name), "{name}");
    }
    let (text, wanted) = Saved { heading: 3, ..Saved::default() }.write();
    for title in ["{\"fs\": 500}\n", "[Settings]\nfs=500\n"] {
        assert!(holds(&read(title.to_owned() + &text).unwrap(), &wanted));
    }
}

#[test]
fn control_characters_are_no_part_of_a_name() {
    let text =
        Saved { heading: 3, ..Saved::default() }.write().0.replace("P1", "P\u{1b}[2J\u{9b}1");
    assert_eq!(
        read_with(rated().channels(["P [2J 1"]), &text).unwrap().channels()[0].name(),
        "P [2J 1"
    );
    let contents = inspect(rated(), &text);
    assert!(!format!("{contents:?}").contains("\\u{"));
}
