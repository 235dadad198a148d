//! Rows of records that are not steady throughout, and their pictures.

use hotfilm::campaign::{Analysis, Campaign, Driver};
use hotfilm::synthetic::Film;
use hotfilm::{Detector, Flag, Method, Reader, report};

use crate::Folder;

/// Two synthetic films at 1 kHz that stand still for 4 s, speed up for 3 s and then run for 25 s. The
/// second one's gain is raised after 26 s.
fn write_tow(folder: &Folder) -> std::path::PathBuf {
    let [(fore, still), (aft, _)] = [1, 2].map(|seed| {
        let film =
            |share| Film::new(seed).intermittency(share).generate().unwrap().samples().to_vec();
        (film(0.3), film(0.0))
    });
    let start = (0..7000).map(|at| [still[at] - (7.0 - at as f64 / 1000.0).min(3.0); 2]);
    let run = (0..25_000).map(|at| [fore[at], aft[at] * if at < 19_000 { 1.0 } else { 3.0 }]);
    folder.write("tow.txt", start.chain(run).map(|[a, b]| format!("{a} {b}\n")).collect::<String>())
}

#[test]
fn a_row_says_which_part_it_is_of_unless_the_user_has() {
    let folder = Folder::new();
    let (path, reader) = (write_tow(&folder), Reader::new().rate(1000.0).unwrap());
    let analysed = |reader: Reader| {
        let analysis = Analysis::new(reader, Detector::builder(Method::Auto), &[]).unwrap();
        analysis.spectra(true).run(&[&path], &Driver::new().pictures(true)).unwrap()
    };
    let results = analysed(reader.clone());
    for (row, end) in results.rows().iter().zip([32.0, 26.0]) {
        assert_eq!(row.detection.flags(), [Flag::Trimmed]);
        assert!(
            (7.0..8.0).contains(&row.from_s) && (end - 0.5..=end).contains(&row.to_s),
            "{row:?}"
        );
        assert_eq!(row.detection.samples() as f64, (1000.0 * (row.to_s - row.from_s)).round());
        assert!(row.detection.laminar().unwrap().rms < 0.1);
    }
    assert_eq!(report::records(&results).matches("#dcdcdc").count(), 2 * 3);

    let given = analysed(reader.window(0.0..).unwrap());
    assert!(given.rows().iter().all(|row| (row.from_s, row.to_s) == (0.0, 32.0)));
    assert!(
        given.rows()[1].detection.notes().iter().any(|note| note.contains("gain or the offset"))
    );
}

#[test]
fn probes_that_are_trimmed_differently_are_still_one_run() {
    let folder = Folder::new();
    write_tow(&folder);
    let text = "[detection]\nrate = 1000\n[[probe]]\nchannel = 1\nx = 0.2\n[[probe]]\nchannel = 2\nx = 0.4\n\
                [[run]]\nfile = \"tow.txt\"\nspeed = 1\n";
    let results =
        Campaign::parse(text, folder.path("")).unwrap().run(&Driver::new().pictures(true)).unwrap();
    assert!(results.rows()[0].to_s > results.rows()[1].to_s);
    assert_eq!(results.profiles()[0].rows, [0, 1]);
    let html = report::html(&results, "A tow");
    assert_eq!(html.matches("data-from=\"0\" data-to=\"32\"").count(), 1);
    assert_eq!(html.matches("<path class=\"trimmed\"").count(), 2);

    #[cfg(feature = "hdf5")]
    {
        results.save(folder.path("results.h5")).unwrap();
        assert_eq!(hotfilm::campaign::Results::open(folder.path("results.h5")).unwrap(), results);
    }
}
