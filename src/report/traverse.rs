//! The figures of a measured layer or wake.

use super::chart::{Axis, steps};
use super::legend::{FITTED, Keyed, SHEET_WIDTH, THEORY};
use super::svg;
use super::words::{self, rounded};
use crate::error::Result;
use crate::traverse::wall::falkner_skan::{self, BLASIUS, BLASIUS_EDGE};
use crate::traverse::wall::law::{INTERCEPT, KAPPA};
use crate::traverse::{Regime, TraverseKind, TraversePoint, VelocityProfile, WakeFraction};

/// The figures of a layer end at so many times δ.
const HIGHEST: f64 = 1.8;
const HEIGHT: &str = "height, y/δ (–)";
const ACROSS: &str = "position, y (mm)";

/// SVG of a layer against Blasius's profile and in wall units, or of a wake with its edges. The rms and the
/// intermittency follow where the points have them, the latter with its fitted error function.
pub fn velocity_profile(profile: &VelocityProfile) -> String {
    let figures = Vec::from_iter(figures(profile, "").into_iter().map(|(_, figure)| figure));
    svg::side_by_side(&figures, SHEET_WIDTH, &format!("A measured {}", profile.kind))
}

/// Each of those by its name, under a heading that starts with a `title`.
pub(super) fn figures(profile: &VelocityProfile, title: &str) -> Vec<(&'static str, String)> {
    let is_layer = profile.kind == TraverseKind::Layer;
    let all = [
        ("mean", Some(if is_layer { against_blasius(profile) } else { wake(profile) })),
        ("wall-units", in_wall_units(profile)),
        ("rms", rms(profile)),
        ("intermittency", intermittency(profile)),
    ];
    let flags = profile.flags.iter().map(|flag| flag.to_string().replace('-', " "));
    let heading =
        words::clipped(&words::listed([title.into(), profile.name()].into_iter().chain(flags)), 60);
    let finished = |(name, figure): (&'static str, Option<Keyed>)| {
        Some((name, figure?.finish(&format!("{heading}: {}", name.replace('-', " ")), &heading)))
    };
    all.into_iter().filter_map(finished).collect()
}

/// Some `value` of the points that have it, against y/δ or, in a wake, against y in millimetres.
fn against_place(
    profile: &VelocityProfile,
    value: impl Fn(&TraversePoint) -> Option<f64>,
) -> (Axis, Vec<(f64, f64)>) {
    let is_layer = profile.kind == TraverseKind::Layer;
    let unit = if is_layer { profile.thickness_m } else { 1e-3 };
    let points = profile.points.iter().filter_map(|point| Some((point.y_m / unit, value(point)?)));
    let points = Vec::from_iter(points.filter(|point| !is_layer || point.0 <= HIGHEST));
    let places = points.iter().map(|point| point.0);
    (
        if is_layer {
            Axis::over(HEIGHT, places.chain([0.0, 1.2]))
        } else {
            Axis::over(ACROSS, places)
        },
        points,
    )
}

fn values(points: &[(f64, f64)]) -> impl Iterator<Item = f64> {
    points.iter().map(|point| point.1)
}

fn law_name(profile: &VelocityProfile) -> &'static str {
    match profile.regime {
        Some(Regime::Laminar) => "fitted Falkner–Skan profile",
        Some(Regime::Transitional) => "fitted mix of a laminar and a turbulent profile",
        Some(Regime::Turbulent) => "fitted law of the wall and wake",
        None => "",
    }
}

fn against_blasius(profile: &VelocityProfile) -> Keyed {
    let (x, points) = against_place(profile, |point| Some(point.mean_m_s / profile.edge_speed_m_s));
    let last = x.high;
    let mut figure = Keyed::new(
        x,
        Axis::over("mean speed over the edge speed (–)", values(&points).chain([0.0, 1.0])),
    );
    figure.markers(
        &points,
        &format!(
            "measured Re_θ = {:.0}, H = {:.2}",
            profile.measured_re_theta, profile.shape_factor
        ),
    );
    let law = profile
        .reference
        .iter()
        .map(|[y, speed]| (y / profile.thickness_m, speed / profile.edge_speed_m_s));
    figure.line(law, FITTED, law_name(profile));
    let blasius = steps(0.0, last, 90)
        .map(|height| (height, falkner_skan::ratio(BLASIUS, BLASIUS_EDGE * height)));
    figure.line(blasius, THEORY, "Blasius's profile");
    figure
}

fn in_wall_units(profile: &VelocityProfile) -> Option<Keyed> {
    const SUBLAYER: &str =
        "fill=\"none\" stroke=\"#777\" stroke-width=\"1.4\" stroke-dasharray=\"2 3\"";
    let friction = profile.friction_speed_m_s.filter(|speed| *speed > 0.0)?;
    let plus = |y: f64, speed: f64| (y * friction / profile.viscosity_m2_s, speed / friction);
    let points = Vec::from_iter(profile.points.iter().map(|point| plus(point.y_m, point.mean_m_s)));
    let x = Axis::log(
        "height in wall units, y⁺ (–)",
        points.iter().map(|point| point.0).chain([1.0]),
        7.0,
    );
    let heights = steps(x.low, x.high, 160).map(|power| 10f64.powf(power));
    let mut figure =
        Keyed::new(x, Axis::over("mean speed in wall units, u⁺ (–)", values(&points).chain([0.0])));
    let name = format!("measured, with a friction speed of {} m/s", rounded(friction));
    figure.markers(&points, &name);
    figure.line(
        profile.reference.iter().map(|&[y, speed]| plus(y, speed)),
        FITTED,
        law_name(profile),
    );
    figure.line(heights.clone().map(|y| (y, y)), SUBLAYER, "u⁺ = y⁺");
    let logarithm = heights.filter(|y| *y > 5.0).map(|y| (y, y.ln() / KAPPA + INTERCEPT));
    figure.line(logarithm, THEORY, &format!("u⁺ = ln(y⁺)/{KAPPA} + {INTERCEPT:.1}"));
    Some(figure)
}

fn wake(profile: &VelocityProfile) -> Keyed {
    let (x, points) = against_place(profile, |point| Some(point.mean_m_s));
    let mut figure = Keyed::new(
        x,
        Axis::over(
            "mean speed (m/s)",
            values(&points).chain(profile.reference.iter().map(|it| it[1])),
        ),
    );
    let drag = profile.drag_coefficient.map(|drag| format!("drag coefficient {}", rounded(drag)));
    figure.markers(
        &points,
        &words::listed(
            [format!("θ = {} mm", rounded(1e3 * profile.momentum_m))].into_iter().chain(drag),
        ),
    );
    figure.line(
        profile.reference.iter().map(|[y, speed]| (1e3 * y, *speed)),
        FITTED,
        "the speed outside",
    );
    let edges = Vec::from_iter([profile.lower_edge_m, profile.upper_edge_m].into_iter().flatten());
    edges.iter().for_each(|edge| figure.chart.upright(1e3 * edge, THEORY));
    figure.key(THEORY, if edges.is_empty() { "" } else { "the edges" });
    figure
}

fn rms(profile: &VelocityProfile) -> Option<Keyed> {
    let (x, points) =
        against_place(profile, |point| Some(100.0 * point.rms_m_s? / profile.edge_speed_m_s));
    points.first()?;
    let mut figure =
        Keyed::new(x, Axis::over("rms over the edge speed (%)", values(&points).chain([0.0])));
    figure.markers(&points, "");
    Some(figure)
}

fn intermittency(profile: &VelocityProfile) -> Option<Keyed> {
    let (x, points) = against_place(profile, |point| point.intermittency);
    points.first()?;
    let (heights, thickness) = (steps(0.0, x.high, 120), profile.thickness_m);
    let mut figure = Keyed::new(x, Axis::intermittency());
    figure.markers(&points, "");
    if let Some((mean, spread)) = profile.interface_m.zip(profile.interface_spread_m) {
        let law = heights
            .filter_map(|height| Some((height, profile.intermittency_at(height * thickness)?)));
        let name = format!(
            "error function about {:.2} δ, with a spread of {:.2} δ",
            mean / thickness,
            spread / thickness
        );
        figure.line(law, FITTED, &name);
    }
    Some(figure)
}

/// SVG of a survey's points with the disc, and of the wake fraction against the radius.
pub fn wake_fraction(found: &WakeFraction) -> String {
    let ([y, z], radius) = (found.centre_m.map(|metres| 1e3 * metres), 500.0 * found.diameter_m);
    let [_, _, width, height] = svg::FRAME;
    // Both axes have one scale, so that the disc is round.
    let [across, up] = [1.25 * radius * width / height, 1.25 * radius];
    let mut map = Keyed::new(
        Axis::new("y (mm)", y - across, y + across),
        Axis::new("z (mm)", z - up, z + up),
    );
    let deficit = |speed: f64| 1.0 - speed / found.speed_m_s;
    let deepest = found.points.iter().map(|point| deficit(point[2])).fold(0.01, f64::max);
    for &[y, z, speed] in found.points.iter().step_by(found.points.len().div_ceil(4000).max(1)) {
        if map.chart.x.holds(1e3 * y) && map.chart.y.holds(1e3 * z) {
            let ((x, y), fill) =
                (map.chart.at(1e3 * y, 1e3 * z), svg::tint(deficit(speed) / deepest));
            svg::put(
                &mut map.chart.body,
                format_args!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"4\" fill=\"{fill}\"/>"),
            );
        }
    }
    for (radius, name) in [(radius, "the disc"), (500.0 * found.hub_m, "")] {
        let rim = steps(0.0, std::f64::consts::TAU, 90)
            .map(|angle| (y + radius * angle.cos(), z + radius * angle.sin()));
        map.line(rim, FITTED, name);
    }
    map.key("", &format!("points darken from no wake to a local fraction of {deepest:.2}"));
    let rings =
        Vec::from_iter(found.rings.iter().map(|[at, fraction]| (1e3 * at / radius, *fraction)));
    let mut radial = Keyed::new(
        Axis::over("radius, r/R (–)", [0.0, 1.0]),
        Axis::over("wake fraction (–)", values(&rings).chain([0.0])),
    );
    radial.markers(&rings, "the mean around each ring");
    radial.line(
        [0.0, 1.0].map(|at| (at, found.wake_fraction)),
        THEORY,
        &format!("over the disc: {:.3}", found.wake_fraction),
    );
    let figures =
        [map.finish("The survey", "The survey"), radial.finish("The rings", "The nominal wake")];
    svg::side_by_side(&figures, SHEET_WIDTH, "A wake survey")
}

impl VelocityProfile {
    /// CSV of one line, with the columns that a campaign's `profiles.csv` has for it.
    ///
    /// # Errors
    ///
    /// Only if the CSV writer fails, which it is not known to do in memory.
    pub fn to_csv(&self) -> Result<String> {
        super::csv([Self::flat(Some(self))])
    }
}

impl WakeFraction {
    /// CSV with a line for each ring, and then one with no radius for the whole disc.
    #[doc(hidden)]
    pub fn to_csv(&self) -> Result<String> {
        let lines = self
            .rings
            .iter()
            .map(|&[radius, fraction]| (Some(radius), fraction))
            .chain([(None, self.wake_fraction)]);
        super::csv(lines.map(
            |(radius, fraction)| serde_json::json!({"radius_m": radius, "wake_fraction": fraction}),
        ))
    }
}
