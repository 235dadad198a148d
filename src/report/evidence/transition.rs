//! The place of transition against the angle, the speed and the Reynolds number.

use serde_json::Value;

use super::groups::Scale;
use super::plot::{self, Point, Series};
use super::table::{TRANSITION, Table};
use crate::campaign::Results;
use crate::report::chart::{Axis, Chart};
use crate::report::svg::FRAME;
use crate::report::words::{self, Ruler};
use crate::support::stats::grouped;
use crate::transition::{Along, CurveFlag, Profile};

/// Series in one figure. More go into further ones.
const OVERLAID: usize = 10;

#[derive(Clone, Copy, PartialEq)]
enum Against {
    Angle,
    Speed,
    Reynolds,
}

impl Against {
    fn name(self) -> &'static str {
        match self {
            Self::Angle => "angle",
            Self::Speed => "speed",
            Self::Reynolds => "reynolds",
        }
    }

    fn label(self, scale: Scale) -> &'static str {
        match self {
            Self::Angle => "angle of incidence (°)",
            Self::Speed => "speed (m/s)",
            Self::Reynolds if scale.chord.is_some() => "Reynolds number, Uc/ν (millions)",
            Self::Reynolds => "unit Reynolds number, U/ν (millions per m)",
        }
    }

    fn value(self, profile: &Profile) -> Option<f64> {
        match self {
            Self::Angle => profile.angle_deg,
            Self::Speed => profile.speed_m_s,
            Self::Reynolds => Some(1e-6 * profile.reynolds_per_m? * profile.chord_m.unwrap_or(1.0)),
        }
    }

    /// All else about a profile in words, which those of one series share.
    fn rest(self, profile: &Profile) -> String {
        let angle = profile.angle_deg.filter(|_| self != Self::Angle);
        let speed = profile
            .speed_m_s
            .filter(|_| self == Self::Angle)
            .map(|speed| words::speed(Some(speed)));
        let side = profile.side.map(|side| format!("{side} side"));
        let height = profile.at_m.map(|y| format!("y = {} m", words::rounded(y)));
        let setup = words::setup_heading((&profile.condition, angle));
        words::listed([Some(setup), speed, side, height].into_iter().flatten())
    }
}

/// Where the layer is half turbulent. It is hollow if that is uncertain, or lies beyond the probe at which it is drawn.
fn point(profile: &Profile, x: f64, scale: Scale) -> Option<Point> {
    let has = |flag| profile.flags.contains(&flag);
    let last_seen = match (has(CurveFlag::AlwaysTurbulent), has(CurveFlag::NotReached)) {
        (true, _) => profile.points.first(),
        (_, true) => profile.points.last(),
        _ => None,
    };
    let y = scale.of_metres(profile.half_m.or(last_seen.map(|point| point.position_m))?);
    let interval = profile.half_interval.map(|ends| ends.map(|end| scale.of_metres(end)));
    Some(Point { x, y, interval, is_hollow: profile.half_m.is_none() || has(CurveFlag::Uncertain) })
}

pub(super) fn table(results: &Results) -> Table {
    let mut table = Table::new(TRANSITION);
    let mut all =
        Vec::from_iter(results.profiles().iter().filter(|profile| profile.along == Along::X));
    let order =
        |profile: &Profile| [profile.speed_m_s, profile.angle_deg].map(Option::unwrap_or_default);
    all.sort_by(|a, b| order(a).partial_cmp(&order(b)).unwrap_or(std::cmp::Ordering::Equal));
    let mut names = vec![Vec::new(); all.len()];
    for against in [Against::Angle, Against::Speed, Against::Reynolds] {
        let placed = (0..all.len()).filter(|&at| against.value(all[at]).is_some());
        let placed = placed.filter(|&at| point(all[at], 0.0, Scale::of(all[at])).is_some());
        let series = grouped(placed, |at| against.rest(all[at]));
        let value = |at: &usize| against.value(all[*at]);
        // Single points of unlike runs would show no trend.
        if !series.iter().any(|same| same.iter().any(|at| value(at) != value(&same[0]))) {
            continue;
        }
        for (page, some) in series.chunks(OVERLAID).enumerate() {
            let number = if page > 0 { format!("-{}", page + 1) } else { String::new() };
            let name = format!("transition-{}{number}", against.name());
            some.iter().flatten().for_each(|&at| names[at].push(name.clone()));
            table.figures.push((name, figure(&all, some, against)));
        }
    }
    let ruler = Ruler::of(results, Along::X);
    for (profile, names) in all.iter().zip(names) {
        let flags = words::listed(profile.flags.iter().map(words::flag_name));
        let note = if profile.half_m.is_some() { flags } else { ruler.midpoint(profile) };
        table.line(&names.join(" "), cells(profile), &note);
    }
    table
}

fn cells(profile: &Profile) -> impl Iterator<Item = Value> {
    let side = profile.side.map_or(String::new(), |side| side.to_string());
    let names =
        [&profile.file, &profile.probe, &profile.condition, &side].map(|text| Value::from(&**text));
    let reynolds = |length: Option<f64>| Some(profile.reynolds_per_m? * length?);
    let (low, high) = profile.half_interval.map(Into::into).unzip();
    let flow = [
        profile.angle_deg,
        profile.speed_m_s,
        profile.reynolds_per_m,
        reynolds(profile.chord_m),
        profile.chord_m,
    ];
    let in_chords = [profile.half_m, low, high, profile.onset_m, profile.end_m]
        .map(|x| Some(x? / profile.chord_m?));
    let numbers =
        [&flow[..], &[profile.half_m, low, high], &in_chords, &[reynolds(profile.half_m)]].concat();
    names.into_iter().chain(numbers.into_iter().map(Value::from))
}

fn figure(all: &[&Profile], series: &[Vec<usize>], against: Against) -> String {
    let scale = Scale::of(all[series[0][0]]);
    let series = Vec::from_iter(series.iter().map(|same| {
        let points = same.iter().filter_map(|&at| point(all[at], against.value(all[at])?, scale));
        let mut points = Vec::from_iter(points);
        points.sort_by(|a, b| a.x.total_cmp(&b.x));
        Series { name: against.rest(all[same[0]]), points, is_joined: true }
    }));
    let place = if scale.chord.is_some() { "x/c (–)" } else { "x (m)" };
    let y = Axis::over(format!("midpoint of transition, {place}"), plot::ys(&series));
    let chart = Chart::new(FRAME, Axis::over(against.label(scale), plot::xs(&series)), y);
    let quantity = if against == Against::Reynolds { "Reynolds number" } else { against.name() };
    let title = format!("The place of transition against {quantity}");
    plot::figure(
        chart,
        &series,
        [&title, "", "uncertain, or beyond the end probe at which it is drawn"],
    )
}
