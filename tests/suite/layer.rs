//! The boundary layer against theory and Murphy's table.

use std::f64::consts::PI;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use hotfilm::layer::{Model, Station, Water};

use crate::Folder;

fn at(model: &Model, x: f64) -> Station {
    model.at(x, 1.0, Water::default().with_viscosity(1e-6).unwrap()).unwrap()
}

fn table(rows: u16, value: impl Fn(f64) -> f64) -> Vec<(f64, f64)> {
    (0..=rows).map(|i| f64::from(i) / f64::from(rows)).map(|x| (x, value(x))).collect()
}

fn ellipse(thickness: f64) -> impl Fn(f64) -> f64 {
    move |x| thickness * (x * (1.0 - x)).sqrt()
}

#[test]
fn a_uniform_stream_gives_blasius() {
    let uniform = Model::from_edge_speeds(&[(0.0, 1.0), (1.0, 1.0)]).unwrap();
    let thin = Model::from_offsets(&table(40, ellipse(0.001))).unwrap();
    for (model, x) in
        [(&Model::plate(), 3.0), (&uniform, 0.01), (&uniform, 0.9), (&thin, 0.1), (&thin, 0.5)]
    {
        let (station, root) = (at(model, x), (x / 1e-6f64).sqrt());
        assert_relative_eq!(station.theta_m.unwrap(), 0.664 * x / root, max_relative = 0.015);
        assert_relative_eq!(station.delta_star_m.unwrap(), 1.7208 * x / root, max_relative = 0.02);
        assert_relative_eq!(station.cf.unwrap(), 0.664 / root, max_relative = 0.015);
    }
}

#[test]
fn an_ellipse_has_its_peak_speed_from_coarse_or_rounded_offsets() {
    for thickness in [0.05, 0.2, 0.5] {
        let exact = Model::from_offsets(&table(400, ellipse(thickness))).unwrap();
        let step = thickness / 400.0;
        for offsets in [
            table(10, ellipse(thickness)),
            table(100, |x| (ellipse(thickness)(x) / step).round() * step),
        ] {
            let model = Model::from_offsets(&offsets).unwrap();
            assert_relative_eq!(
                at(&model, 0.5).edge_speed_m_s.unwrap(),
                1.0 + thickness,
                max_relative = 0.005
            );
            assert_relative_eq!(
                at(&model, 0.3).re_theta.unwrap(),
                at(&exact, 0.3).re_theta.unwrap(),
                max_relative = 0.01
            );
            assert_abs_diff_eq!(
                model.separation().unwrap(),
                exact.separation().unwrap(),
                epsilon = 0.02
            );
        }
    }
}

#[test]
fn a_sharp_section_follows_thin_aerofoil_theory() {
    // A parabolic arc of thickness t has the speed 1 + 4t/π at mid-chord.
    for rows in [4, 10, 200] {
        let model = Model::from_offsets(&table(rows, |x| 0.08 * x * (1.0 - x))).unwrap();
        assert_relative_eq!(
            at(&model, 0.5).edge_speed_m_s.unwrap(),
            1.0 + 4.0 * 0.04 / PI,
            max_relative = 0.003
        );
    }
}

#[test]
fn a_transom_leaves_the_bow_as_it_was() {
    let cut: Vec<_> = table(40, ellipse(0.1)).into_iter().take(33).collect();
    let (whole, cut) = (
        Model::from_offsets(&table(40, ellipse(0.1))).unwrap(),
        Model::from_offsets(&cut).unwrap(),
    );
    assert_eq!(cut.length(), Some(0.8));
    assert_relative_eq!(
        at(&cut, 0.4).re_theta.unwrap(),
        at(&whole, 0.4).re_theta.unwrap(),
        max_relative = 0.01
    );
}

#[test]
fn separation_is_where_thwaites_puts_it() {
    let howarth = Model::from_edge_speeds(&[(0.0, 1.0), (0.5, 0.5)]).unwrap();
    assert_abs_diff_eq!(howarth.separation().unwrap(), 0.123, epsilon = 5e-4);
    // K = ν U'/U², with U' = −1.
    assert_relative_eq!(at(&howarth, 0.1).k.unwrap(), -1e-6 / 0.81, max_relative = 1e-9);
    assert_eq!((at(&howarth, 0.13).re_theta, at(&howarth, 0.13).k), (None, None));

    let angles = (0..=36).map(|i| f64::from(i) * PI / 36.0);
    let cylinder =
        Model::from_offsets(&angles.map(|a| (1.0 - a.cos(), a.sin())).collect::<Vec<_>>()).unwrap();
    assert_abs_diff_eq!(
        (1.0 - cylinder.separation().unwrap()).acos().to_degrees(),
        103.1,
        epsilon = 0.3
    );
    // Positions are aft of the bow, and the layer grows along the surface.
    assert_relative_eq!(at(&cylinder, 1.0).s_m.unwrap(), PI / 2.0, max_relative = 1e-3);
}

#[test]
fn a_plate_is_within_six_percent_of_murphys_table_1() {
    let water = Water::default().with_viscosity(1e-6).unwrap();
    for (fps, row) in [
        (0.5, [176.0, 211.0, 240.0]),
        (1.0, [249.0, 299.0, 339.0]),
        (2.5, [394.0, 473.0, 536.0]),
        (4.25, [514.0, 616.0, 699.0]),
        (5.0, [557.0, 669.0, 758.0]),
    ] {
        for (inches, expected) in [17.0, 24.0, 31.5].into_iter().zip(row) {
            let found = Model::plate().at(inches * 0.0254, fps * 0.3048, water).unwrap();
            assert_relative_eq!(found.re_theta.unwrap(), expected, max_relative = 0.06);
        }
    }
}

#[test]
fn tables_are_read_with_their_units_and_kinds() {
    let folder = Folder::new();
    let text = |heading: &str, line: &dyn Fn(f64, f64) -> String, rows: Vec<(f64, f64)>| {
        folder.write(
            "shape",
            heading.to_owned()
                + &rows.into_iter().map(|(x, y)| line(x, y) + "\n").collect::<String>(),
        )
    };
    let peak = |path, length, breadth| {
        at(&Model::named(path, length, breadth).unwrap(), 0.5).edge_speed_m_s.unwrap()
    };
    for (heading, line) in [
        ("", &(|x, y| format!("{x},{y}")) as &dyn Fn(f64, f64) -> String),
        ("x (mm),y\n", &|x, y| format!("{},{}", 1e3 * x, 1e3 * y)),
        ("# hull\nx (mm);y (mm)\n", &|x, y| {
            format!("{:.1};{:.3}", 1e3 * x, 1e3 * y).replace('.', ",")
        }),
        ("x [cm]  y [cm]\n", &|x, y| format!("{:8.3} {:8.4}", 1e2 * x, 1e2 * y)),
    ] {
        assert_relative_eq!(
            peak(text(heading, line, table(20, ellipse(0.2))), None, None),
            1.2,
            max_relative = 0.003
        );
    }
    let plain = |x, y| format!("{x}\t{y}");
    let stretched = table(20, ellipse(0.2)).into_iter().map(|(x, y)| (3.0 * x, y)).collect();
    assert_relative_eq!(
        peak(text("", &plain, stretched), Some(1.0), Some(0.1)),
        1.1,
        max_relative = 0.003
    );
    assert_relative_eq!(peak(text("x\tUe/U\n", &plain, table(4, |x| 1.0 + x)), None, None), 1.5);
    assert_relative_eq!(peak(text("x\tU/U0\n", &plain, table(4, |x| 1.0 + x)), None, None), 1.5);
    assert_relative_eq!(peak(text("x\t-Cp\n", &plain, table(4, |_| 0.44)), None, None), 1.2);
    assert_relative_eq!(peak(text("x\tCp\n", &plain, table(4, |_| -0.44)), None, None), 1.2);
    let message = Model::named(
        text("", &plain, vec![(0.0, 0.0), (0.6, 0.1), (0.5, 0.1), (1.0, 0.0)]),
        None,
        None,
    )
    .unwrap_err();
    assert!(
        message.to_string().contains("shape: the distance 0.5 does not lie aft of the 0.6"),
        "{message}"
    );
}
