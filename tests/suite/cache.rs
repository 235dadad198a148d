//! A second run analyses only what has changed, and gives what a fresh one does.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use hotfilm::campaign::Driver;
use hotfilm::report;

use crate::{Folder, sweep};

/// The number of runs that had to be analysed.
#[track_caller]
fn analysed(folder: &Folder, pictures: bool) -> usize {
    let (campaign, driver) = (sweep::open(folder), || Driver::new().pictures(pictures));
    let (warm, fresh) = (
        campaign.run(&driver().cache(folder.path("cache"))).unwrap(),
        campaign.run(&driver()).unwrap(),
    );
    assert_eq!(warm, fresh);
    assert!(report::html(&warm, "synthetic") == report::html(&fresh, "synthetic"));
    6 - warm.reused().0
}

fn entries(folder: &Folder) -> Vec<std::path::PathBuf> {
    folder.path("cache").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn only_a_change_of_samples_or_of_their_options_costs_an_analysis() {
    let folder = sweep::folder();
    assert_eq!(
        [false, false, true, true, false].map(|pictures| analysed(&folder, pictures)),
        [6, 0, 6, 0, 0]
    );
    for (keys, count) in [
        (("top", "[water]\ntemperature = 5"), 0),
        (("r2.csv", "condition = 'wire'\nre_theta = 400"), 0),
        (("r2.csv", "gap = { A = 0.5 }"), 1),
        (("r2.csv", "period = 0.5"), 1),
        (("r2.csv", "to = 6"), 1),
        (("r2.csv", "x = { A = 0.4 }"), 1),
        (("r2.csv", "reference = 'r0.csv'"), 1),
        (("B", "cutoff = 30"), 6),
    ] {
        sweep::write_campaign(&folder, &[keys]);
        assert_eq!(analysed(&folder, true), count, "{keys:?}");
    }

    // The size and the time stay as they were.
    let (path, text) =
        (folder.path("r4.csv"), std::fs::read_to_string(folder.path("r4.csv")).unwrap());
    let written = path.metadata().unwrap().modified().unwrap();
    folder.write("r4.csv", text.replacen("a,b", "b,a", 1));
    std::fs::File::options().write(true).open(path).unwrap().set_modified(written).unwrap();
    assert_eq!(analysed(&folder, true), 1);

    let before = entries(&folder).len();
    for end in [2, 3, 3] {
        folder.write("decisions.csv", format!("file,decision,from,to\nr3.csv,ignore,1,{end}\n"));
        assert_eq!((analysed(&folder, true), entries(&folder).len()), (0, before + 1));
    }
}

#[test]
fn a_stopped_run_resumes() {
    let (folder, stop) = (sweep::folder(), AtomicBool::new(false));
    let driver = Driver::new().threads(1).cache(folder.path("cache")).stop_on(&stop);
    assert!(
        sweep::open(&folder)
            .run(&driver.on_progress(|progress| stop.store(progress.done >= 4, Relaxed)))
            .is_err()
    );
    assert_eq!(analysed(&folder, false), 2);
}

#[test]
fn a_damaged_cache_costs_only_time_and_spares_other_files() {
    let folder = sweep::folder();
    analysed(&folder, true);
    let damages: [fn(&mut Vec<u8>); 4] = [
        Vec::clear,
        |bytes| bytes.truncate(bytes.len() / 2),
        |bytes| bytes[900] ^= 1,
        |bytes| bytes.push(0),
    ];
    for damage in damages {
        for path in entries(&folder) {
            let mut bytes = std::fs::read(&path).unwrap();
            damage(&mut bytes);
            std::fs::write(path, bytes).unwrap();
        }
        assert_eq!(analysed(&folder, true), 6);
    }
    let all = entries(&folder);
    for path in &all[1..] {
        std::fs::copy(&all[0], path).unwrap();
    }
    let foreign = folder.write("cache/run-1", "mine");
    assert!(analysed(&folder, true) >= 5 && foreign.exists());

    std::fs::remove_dir_all(folder.path("cache")).unwrap();
    folder.write("cache", "a file in the way");
    assert_eq!(analysed(&folder, true), 6);
}
