//! A synthetic campaign in a folder: two films through transition in six runs.

use hotfilm::campaign::{Campaign, Driver, Results, Row};
use hotfilm::synthetic::{Film, Run};

use crate::Folder;

pub const SHARES: [f64; 6] = [0.0, 0.1, 0.4, 0.7, 0.9, 1.0];

/// That of probe A in a run, or with 100 more that of probe B.
pub fn film(run: usize) -> Run {
    Film::new(run as u64).seconds(10.0).intermittency(SHARES[run % 100]).generate().unwrap()
}

pub fn write_run(folder: &Folder, name: &str, run: usize) {
    let (a, b) = (film(run), film(run + 100));
    let lines = a.samples().into_iter().zip(b.samples()).map(|(a, b)| format!("{a},{b}\n"));
    folder.write(name, "a,b\n".to_owned() + &lines.collect::<String>());
}

/// Its runs are r0.csv to r5.csv.
pub fn folder() -> Folder {
    let folder = Folder::new();
    (0..6).for_each(|run| write_run(&folder, &format!("r{run}.csv"), run));
    write_campaign(&folder, &[]);
    folder
}

/// With more `keys`, each under "top", "detection", a probe's name or a run's file.
pub fn write_campaign(folder: &Folder, keys: &[(&str, &str)]) {
    let more = |place: &str| {
        keys.iter()
            .filter(|key| key.0 == place)
            .map(|key| format!("{}\n", key.1))
            .collect::<String>()
    };
    let mut text = format!("{}[detection]\nrate = 1000\n{}", more("top"), more("detection"));
    for (name, channel, x) in [("A", "a", 0.5), ("B", "b", 0.6)] {
        text +=
            &format!("[[probe]]\nname = '{name}'\nchannel = '{channel}'\nx = {x}\n{}", more(name));
    }
    for run in 0..6 {
        let file = format!("r{run}.csv");
        text += &format!(
            "[[run]]\nfile = '{file}'\nspeed = {}\n{}",
            0.5 + 0.1 * f64::from(run),
            more(&file)
        );
    }
    folder.write("campaign.toml", text);
}

pub fn open(folder: &Folder) -> Campaign {
    Campaign::open(folder.path("campaign.toml")).unwrap()
}

pub fn run(folder: &Folder) -> Results {
    open(folder).run(&Driver::new()).unwrap()
}

pub fn row<'a>(results: &'a Results, file: &str, probe: &str) -> &'a Row {
    let is_it = |row: &&Row| row.file == file && row.placement.as_ref().unwrap().probe == probe;
    results.rows().iter().find(is_it).unwrap()
}

/// The places of the rows whose detection differs.
pub fn changed(before: &Results, after: &Results) -> Vec<usize> {
    (0..before.rows().len())
        .filter(|&at| before.rows()[at].detection != after.rows()[at].detection)
        .collect()
}
