//! What the report and the plots hold.

use hotfilm::campaign::{Analysis, Campaign, Driver};
use hotfilm::{Detector, Method, Reader, report};

use crate::{Folder, fixture};

#[test]
fn the_report_is_in_order_self_contained_and_keeps_names_as_text() {
    let results = crate::campaign::run(&Driver::new().pictures(true));
    let page = report::html(&results, "<script>");
    let places = ["answer", "attention", "curves", "transition", "runs"]
        .map(|id| page.find(&format!("id=\"{id}\"")).unwrap());
    assert!(places.is_sorted() && page[places[1]..places[2]].contains("lost.txt"));
    assert!(
        page.matches("<script").count() == 1
            && !page.contains("<b>7")
            && page.contains("&#60;b&#62;7 layers")
    );
    assert_eq!(page.matches("class=\"signal\"").count(), results.rows().len());
    for link in page.split("href=\"").skip(1).map(|rest| rest.split('"').next().unwrap()) {
        assert!(
            link == "data:,"
                || page.contains(&format!("id=\"{}\"", link.strip_prefix('#').unwrap())),
            "{link}"
        );
    }

    let folder = Folder::new();
    report::save_curves(folder.path("figures"), results.curves()).unwrap();
    let figure = std::fs::read_to_string(folder.path("figures/probe-_P3.svg")).unwrap();
    assert!(figure.contains("&#60;b&#62;7 layers") && figure.contains("intermittency, γ"));
}

#[test]
fn a_long_record_keeps_its_peak_in_a_small_plot() {
    let folder = Folder::new();
    let mut samples = hotfilm::synthetic::Film::new(1)
        .seconds(1000.0)
        .spot(0.05)
        .generate()
        .unwrap()
        .samples()
        .to_vec();
    samples[654_321] = 10.0;
    let path =
        folder.write("long", samples.iter().flat_map(|x| x.to_le_bytes()).collect::<Vec<_>>());
    let reader = Reader::new().binary("f64", 1).unwrap().rate(1000.0).unwrap();
    let analysis = Analysis::new(reader, Detector::builder(Method::Auto), &[]).unwrap();
    let plot = report::records(&analysis.run(&[path], &Driver::new().pictures(true)).unwrap());
    assert!(plot.len() < 200_000 && plot.contains(">10</text>"), "{}", plot.len());
    assert!(plot.contains("close-up") && plot.contains("against threshold"));
}

#[test]
fn a_probe_behind_separation_gets_a_warning_and_no_value() {
    let text = "[model]\nshape = 'suboff'\nlength = '60 in'\n[[probe]]\nchannel = 4\nx = 0.2\n[[probe]]\nchannel = 5\nx = 1.4\n[[run]]\nfile = 'file001.txt'\nspeed = 1";
    let campaign = Campaign::parse(text, fixture("murphy")).unwrap();
    assert!(campaign.warnings()[0].contains("probe 5 lies behind laminar separation"));
    let results = campaign.run(&Driver::new()).unwrap();
    let known: Vec<_> = results
        .rows()
        .iter()
        .map(|row| row.placement.as_ref().unwrap().re_theta.is_some())
        .collect();
    assert_eq!(known, [true, false]);
}

#[test]
fn a_report_of_342_runs_of_an_array_stays_under_20_mb_and_can_be_zoomed() {
    let folder = Folder::new();
    let film =
        |seed| hotfilm::synthetic::Film::new(seed).seconds(3.0).spot(0.02).generate().unwrap();
    let films: Vec<_> = (0..24).map(film).collect();
    let frames = (0..3000).flat_map(|at| films.iter().map(move |film| film.samples()[at] as f32));
    folder.write("run", frames.flat_map(f32::to_le_bytes).collect::<Vec<_>>());
    let mut text = String::from(
        "[detection]\nrate = 1000\ndtype = 'f32'\ncolumns = 24\nmethod = 'derivative'\nthreshold = 15\ngap = 0.004\n",
    );
    text.extend((1..=24).map(|probe| format!("[[probe]]\nchannel = {probe}\nx = {probe}\n")));
    text.extend((0..342).map(|run| {
        format!("[[run]]\nfile = 'run'\nspeed = {}\ncondition = {}\n", run % 18 + 1, run / 18)
    }));
    let results = Campaign::parse(&text, folder.path(""))
        .unwrap()
        .run(&Driver::new().pictures(true))
        .unwrap();
    let page = report::html(&results, "");
    assert!(page.len() < 20_000_000, "{}", page.len());
    assert_eq!(page.matches("data-levels=\"").count(), 342 * 24);
}
