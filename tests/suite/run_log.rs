//! Run logs from spreadsheets, and speeds that were recorded instead of logged.

use hotfilm::campaign::{Campaign, Driver, Row};
use hotfilm::synthetic::Film;

use crate::Folder;

const PROBES: &str = "[[probe]]\nname = 'P1'\nchannel = 'a'\nx = 0.4\n[[probe]]\nname = 'P2'\nchannel = 'b'\nx = 0.8\n";

/// A tow of 24 s: up to 2 ft/s with laminar flow, then on to 4 ft/s with turbulent flow.
fn folder() -> Folder {
    let flows = [0.0, 1.0].map(|share| Film::new(1).intermittency(share).generate().unwrap());
    let line = |row: usize| {
        let t = row as f64 / 1000.0;
        let (speed, volts) =
            (t.min(2.0) + (t - 12.0).clamp(0.0, 2.0), flows[usize::from(t > 13.0)].samples()[row]);
        format!("{t:.3},{speed:.4},{volts:.4},{volts:.4}\n")
    };
    let folder = Folder::new();
    folder.write(
        "tow é.txt",
        "time,carriage,a,b\n".to_owned() + &(0..24_000).map(line).collect::<String>(),
    );
    folder
}

fn rows(folder: &Folder, campaign: impl AsRef<[u8]>) -> hotfilm::Result<Vec<Row>> {
    let results = Campaign::open(folder.write("campaign.toml", campaign))?.run(&Driver::new())?;
    assert_eq!(results.failures(), []);
    Ok(results.rows().to_vec())
}

#[test]
fn a_log_means_the_same_however_it_was_saved() {
    let folder = folder();
    let tables = "[[run]]\nfile = 'tow é.txt'\nspeed = '2.5 ft/s'\ncondition = 'wire, 1 mm'\nto = 10.5\nexclude = ['P1']\nre_theta = { P2 = 536 }\n";
    let expected = rows(&folder, format!("{PROBES}{tables}")).unwrap();
    let plain = "file,speed,condition,to,exclude,re_theta.P2\ntow é.txt,2.5 ft/s,\"wire, 1 mm\",10.5,P1,536\n";
    let german = "Versuch 3\r\n\r\nFILE;Speed (ft/s);Condition ;To;Exclude;Re_theta P2;Notiz;\r\ntow é.txt;2,5;wire, 1 mm;10,5;p1;536;gut;\r\n;;;;;;;\r\n";
    let tabbed = "\u{feff}re_theta\tFile\tspeed\tcondition\tto\texclude\r\t\tfps\t\tms\t\rP2=536\ttow é.txt\t2.5\twire, 1 mm\t10500\tP1";
    for log in [
        plain.as_bytes().to_vec(),
        german.chars().map(|c| c as u8).collect(),
        tabbed.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        std::fs::read(crate::fixture("faults/tables.xlsx")).unwrap(),
    ] {
        folder.write("log.csv", log);
        assert_eq!(
            rows(&folder, format!("\u{feff}runs = 'log.csv'\r\n{PROBES}")).unwrap(),
            expected
        );
    }
}

#[test]
fn a_logs_problems_are_listed_with_their_lines() {
    let folder = folder();
    folder.write("log.csv", "file,speed,conditon\n\ntow é.txt,fast,\n,1,\ntow é.txt,-1,\n");
    let message = rows(&folder, format!("runs = 'log.csv'\n{PROBES}")).unwrap_err().to_string();
    for expected in [
        "did you mean condition?",
        "line 3: speed: \"fast\"",
        "line 4: the key file is missing",
        "line 5: speed: the speed is -1",
    ] {
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_speed_channel_gives_a_row_for_each_steady_speed() {
    let folder = folder();
    for keys in [
        "speed_channel = 2\nspeed_unit = 'ft/s'",
        "speed_channel = 'carriage ft/s'",
        "speed_channel = { channel = 'carriage', unit = '0.3048 m/s' }",
    ] {
        let rows = rows(&folder, format!("{PROBES}[[run]]\nfile = 'tow é.txt'\n{keys}")).unwrap();
        assert_eq!(rows.len(), 4);
        for (row, (speed, from, to, share)) in [&rows[0], &rows[3]]
            .into_iter()
            .zip([(0.6096, 2.0, 12.0, 0.0), (1.2192, 14.0, 24.0, 1.0)])
        {
            approx::assert_relative_eq!(
                row.placement.as_ref().unwrap().speed_m_s.unwrap(),
                speed,
                max_relative = 1e-6
            );
            assert!(
                (0.0..0.5).contains(&(row.from_s - from)) && (0.0..0.5).contains(&(to - row.to_s))
            );
            assert_eq!(row.detection.intermittency(), Some(share));
        }
    }
}

#[test]
fn a_column_that_was_a_note_in_version_1_stays_one() {
    let folder = crate::Folder::new();
    let file = crate::fixture("murphy/file001.txt");
    folder.write("log.csv", format!("file,speed,x (mm),period\n{},1,50,2\n", file.display()));
    for (version, probe_x, x, cycles) in [
        ("", "x = 0.4", 0.4, None),
        ("format_version = 1", "x = 0.4", 0.4, None),
        ("", "", 0.05, None),
        ("format_version = 2", "x = 0.4", 0.05, Some(15)),
    ] {
        let text = format!("{version}\nruns = 'log.csv'\n[[probe]]\nchannel = 4\n{probe_x}");
        let campaign = hotfilm::campaign::Campaign::parse(&text, folder.path("")).unwrap();
        let row = campaign.run(&hotfilm::campaign::Driver::new()).unwrap().rows()[0].clone();
        assert_eq!((row.placement.unwrap().x_m, row.cycles), (Some(x), cycles), "{text}");
        assert_eq!(campaign.warnings().is_empty(), cycles.is_some());
    }
}

#[test]
fn a_campaign_may_state_the_layout_for_all_runs_or_for_one() {
    let folder = folder();
    let run = "[[run]]\nfile = 'tow é.txt'\nspeed = 1\n";
    let expected = rows(&folder, format!("{PROBES}{run}to = 10\n")).unwrap();
    let tow = std::fs::read_to_string(folder.path("tow é.txt")).unwrap();
    folder.write("tow é.txt", tow.replace("time,carriage,a,b", "stamp,carriage,a,b\n0,x,y,z"));
    let shared = "[detection]\nheading_line = 1\ntime_column = 'stamp'\ntime_unit = 's'\nmissing = [-9999, 'OVER']\n";
    let stated =
        rows(&folder, format!("{shared}{PROBES}{run}rows = '3..10002'\nchannel_count = 3\n"))
            .unwrap();
    let found = |rows: &[Row]| {
        Vec::from_iter(rows.iter().map(|row| (row.to_s, row.detection.intermittency())))
    };
    assert_eq!(found(&stated), found(&expected));
    let error = rows(&folder, format!("{PROBES}{run}rows = '3 to 9'\n")).unwrap_err();
    assert!(error.cure().contains("12..611"), "{error}");
}
