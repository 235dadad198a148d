//! Velocity calibrations: their tables, their fits, and the speeds of rows.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use hotfilm::campaign::{Analysis, Driver, Results};
use hotfilm::synthetic::Film;
use hotfilm::traverse::{VelocityCalibration, VelocityLaw, VelocityTable};
use hotfilm::{Calibration, Detector, Flag, Method, Reader, TableReader};

use crate::Folder;

pub const SPEEDS: [f64; 9] = [0.0, 0.5, 1.0, 2.0, 4.0, 7.0, 11.0, 16.0, 22.0];

pub fn king(speed: f64) -> f64 {
    (1.9 + 0.85 * speed.powf(0.45)).sqrt()
}

pub fn table() -> VelocityTable {
    VelocityTable::of_speeds(&SPEEDS.map(|speed| (speed, king(speed))))
}

/// A `heading`, and a `line` for each speed and its voltage.
pub fn text(heading: &str, line: impl Fn(f64, f64) -> String) -> String {
    SPEEDS.iter().fold(heading.into(), |text, &speed| text + &line(speed, king(speed)) + "\n")
}

fn read(content: String) -> hotfilm::Result<VelocityTable> {
    TableReader::new().velocity(Folder::new().write("speeds.csv", content))
}

fn refusal(found: hotfilm::Result<VelocityCalibration>) -> String {
    found.unwrap_err().to_string()
}

#[test]
fn the_fits_match_scipy_and_numpy() {
    let speeds = [1.0, 2.0, 3.5, 5.0, 7.0, 10.0, 14.0, 20.0];
    let volts = [1.659, 1.749, 1.843, 1.910, 1.986, 2.072, 2.166, 2.273];
    let found =
        VelocityTable::of_speeds(&Vec::from_iter(speeds.into_iter().zip(volts))).fit().unwrap();
    // By curve_fit, on E².
    assert_abs_diff_eq!(
        found.coefficients[..],
        [1.895_920_45, 0.854_330_96, 0.448_436_6],
        epsilon = 1e-5
    );
    assert_eq!(found.points[3].residual_m_s, found.speed(1.910) - 5.0);

    // Behind a conditioner the voltages cross zero. By polyfit.
    let shifted = Vec::from_iter(speeds.into_iter().zip(volts.map(|volts| 5.0 * (volts - 2.0))));
    let found = VelocityTable::of_speeds(&shifted).fit().unwrap();
    assert_eq!((found.law, found.coefficients.len()), (VelocityLaw::Polynomial, 5));
    assert_abs_diff_eq!(
        [-1.0, 0.5].map(|volts| found.speed(volts))[..],
        [2.750_722_27, 11.067_171_2],
        epsilon = 1e-6
    );
    assert!(found.speed(9.0) > found.speed(8.0) && found.speed(-9.0) == 0.0 && !found.covers(8.0));
    assert!(
        refusal(VelocityTable::of_speeds(&shifted).law(VelocityLaw::King).fit()).contains("King")
    );
}

#[test]
fn free_convection_at_no_flow_does_not_bend_kings_law() {
    let mut points = SPEEDS.map(|speed| (speed, king(speed)));
    points[0].1 = (1.9f64 / 0.9).sqrt();
    let found = VelocityTable::of_speeds(&points).law(VelocityLaw::King).fit().unwrap();
    assert_abs_diff_eq!(found.coefficients[..], [1.9, 0.85, 0.45], epsilon = 1e-6);
}

#[test]
fn tables_give_one_law_however_they_are_written() {
    let comma = |number: f64| number.to_string().replace('.', ",");
    for content in [
        text("U (m/s),E (V)\n", |u, e| format!("{u},{e}")),
        text("Calibration of wire 3\n\nU [V];v [km/h]\n", |u, e| {
            format!("{};{}", comma(e), comma(3.6 * u))
        }),
        text("V,E\n", |u, e| format!("{u},{e}")),
        text("V,U\n", |u, e| format!("{e},{u}")),
        text("Spannung\tGeschwindigkeit\nmV\tm/s\n", |u, e| format!("{}\t{u}", 1e3 * e)),
        text("run,pressure (hPa),voltage,speed\n", |u, e| format!("7,1013,{e},{u}")),
        text("Speed,dp (Pa),E,u_rms (m/s),yaw (deg),Tw (C)\n", |u, e| {
            format!("{},{},{e},{},0,150", 40.0 * u + 3.0, 0.6 * u * u, 0.01 * u)
        }),
        text("P (hPa),Pitot dp,E (V)\n", |u, e| format!("1013,{},{e}", 0.6 * u * u)),
        text("", |u, e| format!("{u} {e}")),
        text("", |u, e| format!("{e} {u}")),
        text("voltage,Pitot (mmH2O)\n", |u, e| format!("{e},{}", 0.6 * u * u / 9.80665)),
    ] {
        let found = read(content.clone()).and_then(|table| table.density(1.2).fit());
        assert_eq!(found.as_ref().expect(&content).temperature_c, None);
        assert_relative_eq!(found.unwrap().speed(king(5.0)), 5.0, max_relative = 1e-5);
    }
}

#[test]
fn a_table_that_settles_nothing_is_refused_with_its_reason() {
    let fit = |content| read(content).and_then(|table| table.fit());
    assert!(
        refusal(fit("speed,voltage\n0,1.3\n2,1.7\n5,1.9\n9,2.0\n".into()))
            .contains("too short: it has 3")
    );
    let turned = refusal(fit(text("speed,voltage\n", |u, e| {
        format!("{u},{}", if u == 7.0 { 1.8 } else { e })
    })));
    assert!(
        turned.contains("not monotonic: line 6") && turned.contains("line 7 has 1.8 V at 7 m/s"),
        "{turned}"
    );
    assert!(refusal(fit(text("", |u, _| format!("{u},{}", 0.2 * u)))).contains("which column"));
    assert!(
        refusal(fit(text("q (Pa),E (V)\n", |u, e| format!("{},{e}", u * u)))).contains("`air`")
    );
    assert!(
        refusal(fit(text("a,b,c\n", |u, e| format!("{u},{e},1")))).contains("head the columns")
    );
    // Pressures with no heading look like speeds, but for their exponent.
    assert!(
        fit(text("", |u, e| format!("{},{e}", u * u))).unwrap().warnings[0].contains("pressure")
    );

    let folder = Folder::new();
    let path = folder.write("speeds.csv", text("speed,voltage\n", |u, e| format!("{u},{e}")));
    assert!(Calibration::open(path).unwrap_err().cure().contains("`velocity`"));
}

#[test]
fn voltages_are_corrected_for_the_fluids_temperature() {
    // A bridge's power is in proportion to the sensor's excess temperature.
    let at = |speed: f64, celsius: f64| king(speed) * ((220.0 - celsius) / 200.0).sqrt();
    let warm = table().sensor_temperature(220.0).calibration_temperature(20.0).temperature(26.0);
    assert_relative_eq!(warm.fit().unwrap().speed(at(5.0, 26.0)), 5.0, max_relative = 1e-6);

    let drifting = text("speed,voltage,T (°C)\n", |u, _| {
        format!("{u},{},{}", at(u, 18.0 + 0.2 * u), 18.0 + 0.2 * u)
    });
    let found =
        read(drifting.clone()).unwrap().sensor_temperature(220.0).temperature(15.0).fit().unwrap();
    assert_relative_eq!(found.speed(at(5.0, 15.0)), 5.0, max_relative = 1e-6);
    assert!(
        read(drifting).unwrap().temperature(15.0).fit().unwrap().warnings[0]
            .contains("`sensor_temperature`")
    );
    assert!(refusal(table().sensor_temperature(220.0).fit()).contains("`calibration_temperature`"));
    assert!(
        refusal(
            table().sensor_temperature(0.8).calibration_temperature(20.0).temperature(20.0).fit()
        )
        .contains("overheat")
    );
}

fn analysed(heading: &str, samples: impl Iterator<Item = f64>, table: VelocityTable) -> Results {
    let folder = Folder::new();
    let file = folder.write(
        "run.txt",
        samples.fold(heading.to_owned(), |text, sample| text + &format!("{sample}\n")),
    );
    let analysis =
        Analysis::new(Reader::new().rate(1000.0).unwrap(), Detector::builder(Method::Auto), &[]);
    analysis.unwrap().velocity([table]).unwrap().run(&[file], &Driver::new()).unwrap()
}

#[test]
fn each_sample_is_converted_in_each_state() {
    let film = Film::new(2).seconds(10.0).intermittency(0.4).generate().unwrap();
    let speeds = film.samples().mapv(|sample| 7.0 + 10.0 * (sample - 2.0)).to_vec();
    let in_volts = read(text("speed,E (V)\n", |u, e| format!("{u},{e}"))).unwrap();
    let results = analysed("wire (mV)\n", speeds.iter().map(|&speed| 1e3 * king(speed)), in_volts);
    let row = &results.rows()[0];
    let moments = |is_taken: &dyn Fn(bool) -> bool| {
        let is_turbulent =
            |at: usize| row.detection.bursts().iter().any(|burst| burst.contains(&at));
        let part = ndarray_of(
            (0..speeds.len()).filter(|&at| is_taken(is_turbulent(at))).map(|at| speeds[at]),
        );
        [part.mean().unwrap(), part.std(0.0)]
    };
    let found = [
        row.mean_m_s,
        row.rms_m_s,
        row.laminar_mean_m_s,
        row.laminar_rms_m_s,
        row.turbulent_mean_m_s,
        row.turbulent_rms_m_s,
    ];
    let wanted =
        [moments(&|_| true), moments(&|turbulent| !turbulent), moments(&|turbulent| turbulent)]
            .concat();
    assert_relative_eq!(found.map(Option::unwrap)[..], wanted[..], max_relative = 1e-6);
    assert_eq!((row.out_of_range, row.detection.flags()), (Some(0.0), &[][..]));

    let narrow =
        VelocityTable::of_speeds(&[1.0, 2.0, 4.0, 6.0, 9.0].map(|speed| (speed, king(speed))));
    let results = analysed("", speeds.iter().map(|&speed| king(speed)), narrow);
    let beyond = speeds.iter().filter(|&&speed| speed > 9.0).count() as f64 / speeds.len() as f64;
    assert_eq!(
        (results.rows()[0].out_of_range, results.rows()[0].detection.flags()),
        (Some(beyond), &[Flag::OutOfRange][..])
    );
}

fn ndarray_of(values: impl Iterator<Item = f64>) -> hotfilm::ndarray::Array1<f64> {
    values.collect()
}

#[test]
fn speeds_that_are_linearised_or_conditioned_are_no_bridges() {
    let same = read(text("", |u, _| format!("{u},{u}"))).unwrap().fit().unwrap();
    assert_eq!((same.law, same.warnings.len()), (VelocityLaw::Polynomial, 0));
    assert_relative_eq!(same.speed(5.5), 5.5, max_relative = 1e-9);
    let conditioned =
        VelocityTable::of_speeds(&SPEEDS.map(|speed| (speed, 4.0 * (king(speed) - 1.3))));
    assert!(
        refusal(conditioned.sensor_temperature(200.0).calibration_temperature(20.0).fit())
            .contains("only a bridge's")
    );
}
