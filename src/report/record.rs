//! The plot of single records: signal, detector function, spectrum, a close-up and the threshold's effect.

use super::panels::Panels;
use super::{svg, words};
use crate::campaign::Results;
use crate::campaign::results::trace::Picture;

const WIDTH: f64 = 1240.0;
const ROW_HEIGHT: f64 = 640.0;

/// SVG of each row's signal with its bursts shaded, its detector function with the threshold, its
/// spectrum, a close-up of a few bursts, and intermittency against threshold. Only rows that were run with [`Driver::pictures`](crate::campaign::Driver::pictures)
/// are drawn. Its size does not grow with the length of the records.
pub fn records(results: &Results) -> String {
    let picked = results.plotted();
    let rows = (0..results.pictures.len()).filter(|row| picked.is_empty() || picked.contains(row));
    of_pictures(results, rows.filter_map(|row| Some((row, results.pictures[row].as_ref()?))))
}

/// The same for some `pictures`, each after the place of its row.
pub(crate) fn of_pictures<'a>(
    results: &Results,
    pictures: impl Iterator<Item = (usize, &'a Picture)>,
) -> String {
    let plot = |((index, picture), place): ((usize, &Picture), u32)| {
        plot(&Panels::new(results, index, picture), f64::from(place) * ROW_HEIGHT)
    };
    let plots: Vec<String> = pictures.zip(0..).map(plot).collect();
    let height = ROW_HEIGHT * plots.len().max(1) as f64;
    svg::document(WIDTH, height, "Signals and their turbulent bursts", &plots.concat())
}

fn plot(panels: &Panels, top: f64) -> String {
    let (row, states) = (panels.row, &panels.results.spectra()[panels.index]);
    let method = row.detection.method();
    let heading = format!("{}, {method}: {}", words::result_name(row), words::summary(row));
    // With one state only, its spectrum is the whole record's.
    let both = states.laminar.as_ref().zip(states.turbulent.as_ref());
    let states = both.map_or([None, None], |(quiet, loud)| {
        [Some(("laminar".into(), quiet)), Some(("turbulent".into(), loud))]
    });
    [
        panels.signal([85.0, top + 34.0, 780.0, 160.0], "").finish(&heading),
        panels.function([85.0, top + 226.0, 780.0, 120.0]).finish(""),
        panels.spectrum([955.0, top + 34.0, 265.0, 312.0], states),
        panels.close_up([85.0, top + 424.0, 780.0, 160.0]),
        panels.sweep([955.0, top + 424.0, 265.0, 160.0]),
    ]
    .concat()
}
