//! New records are named, and `init --update` adds them.

use crate::cli::{hotfilm, json_of};
use crate::{Folder, sweep};

fn started() -> Folder {
    let folder = Folder::new();
    for name in ["u1_a0.csv", "u10_a0.csv", "still.csv"] {
        sweep::write_run(&folder, name, 2);
    }
    assert_eq!(hotfilm(&folder, "init . --pattern u{speed}_a{angle} --rate 1000").0, 0);
    folder
}

fn runs(folder: &Folder) -> Vec<(f64, Option<f64>)> {
    let rows = json_of(folder, "batch campaign.toml --out . --no-report");
    rows.as_array()
        .unwrap()
        .iter()
        .step_by(2)
        .map(|row| (row["speed_m_s"].as_f64().unwrap(), row["angle_deg"].as_f64()))
        .collect()
}

#[test]
fn a_record_is_named_until_it_is_added_or_a_comment_names_it() {
    let folder = started();
    let named = || {
        hotfilm(&folder, "batch campaign.toml --out .")
            .2
            .lines()
            .find(|line| line.contains("does not list"))
            .map(String::from)
    };
    folder.write("decisions.csv", "file,decision\nu1_a0.csv,accept\n");
    assert_eq!((named(), named()), (None, None));
    ["u2p5_a-4.csv", "1_a0.csv"].iter().for_each(|name| sweep::write_run(&folder, name, 2));
    let log = std::fs::read_to_string(folder.path("runs.csv")).unwrap();
    folder.write("runs.csv", log.replace("10.0,", "10.0,like u2p5_a-4.csv"));
    assert!(named().unwrap().contains("1_a0.csv, u2p5_a-4.csv;"));

    let (status, output, errors) = hotfilm(&folder, "init . --update");
    assert!(
        status == 0 && output.contains("Added 1 run") && errors.contains("left out 1_a0.csv"),
        "{errors}"
    );
    assert_eq!(runs(&folder), [(1.0, Some(0.0)), (10.0, Some(0.0)), (2.5, Some(-4.0))]);
    folder.write(
        "campaign.toml",
        std::fs::read_to_string(folder.path("campaign.toml")).unwrap()
            + "# 1_a0.csv was a trial.\n",
    );
    assert_eq!(named(), None);
    assert!(hotfilm(&folder, "init . --update").1.contains("nothing was changed"));
}

#[test]
fn a_log_keeps_its_bytes_however_it_was_saved() {
    let german = "Versuch 3\r\nNotiz;Speed (cm/s);FILE;Angle\r\ngrün;100,0;u1_a0.csv;0\r\n;1000;u10_a0.csv;0";
    let narrow = "file,speed\nu1_a0.csv,1\nu10_a0.csv,10\n";
    for (log, takes_it) in [
        (german.chars().map(|c| c as u8).collect::<Vec<u8>>(), true),
        (format!("\u{feff}{german}").encode_utf16().flat_map(u16::to_le_bytes).collect(), true),
        (narrow.into(), false),
    ] {
        let folder = started();
        let campaign = std::fs::read(folder.path("campaign.toml")).unwrap();
        folder.write("runs.csv", &log);
        sweep::write_run(&folder, "u2p5_a-4.csv", 2);
        assert_eq!(hotfilm(&folder, "init . --update").0, 0);
        let [new_log, new_campaign] =
            ["runs.csv", "campaign.toml"].map(|name| std::fs::read(folder.path(name)).unwrap());
        assert!(new_log.starts_with(&log) && new_campaign.starts_with(&campaign));
        assert_eq!((new_log != log, new_campaign != campaign), (takes_it, !takes_it));
        assert_eq!(runs(&folder)[2], (2.5, Some(-4.0)));
    }
}
