//! What pressure taps leave open: where the flow parts, what it does round the nose, and their noise.

use super::edge::{self, Edge};
use super::fair::{self, Smoother, Target};

/// Below this share of the model's speed, a point near the nose is close to a stagnation point.
pub(super) const STAGNANT: f64 = 0.5;
/// The share of the length within which a table of one side may hold its stagnation point.
pub(super) const NOSE: f64 = 0.1;

/// The two ways from the stagnation point, which lies beside the point `at`. Pressures do not say
/// which way the flow goes at that point, so it goes as a line between its neighbours does.
pub(super) fn parted_at(mut points: Vec<Edge>, at: usize) -> Option<[Vec<Edge>; 2]> {
    let (before, after) = (*points.get(at.checked_sub(1)?)?, *points.get(at + 1)?);
    let share = (points[at].s - before.s) / (after.s - before.s);
    let ahead = (1.0 - share) * before.speed.abs() > share * after.speed.abs();
    for (index, point) in points.iter_mut().enumerate() {
        let backward = index < at + usize::from(ahead);
        point.speed = if backward { point.speed.abs() } else { -point.speed.abs() };
    }
    edge::parted(&points)
}

/// The way aft along `points` of one side, and the way forward if the flow parts among them, as it
/// does on a pressure side at incidence. Only where there `is_round` nose may it do so out of sight.
pub(super) fn of_one_side(points: Vec<Edge>, is_round: bool) -> [Vec<Edge>; 2] {
    /// A dip in the speed of less than this may be noise.
    const DIP: f64 = 0.05;
    let nose = points.iter().enumerate().take_while(|(_, point)| point.x < NOSE);
    let at = nose.min_by(|a, b| a.1.speed.total_cmp(&b.1.speed)).map_or(0, |(at, _)| at);
    let slowest = points[at].speed;
    let recovers = points[at..].iter().any(|point| point.speed > slowest + DIP);
    let dips = is_round && slowest < 1.0 - DIP && points[0].speed > slowest + DIP;
    match (recovers && (slowest < STAGNANT || dips))
        .then(|| parted_at(points.clone(), at))
        .flatten()
    {
        Some([ahead, aft]) => [aft, ahead],
        None => [points, Vec::new()],
    }
}

/// The radius of the parabolic nose through `point`, unless the outline is not known there.
fn nose_radius(point: &Edge) -> Option<f64> {
    Some(point.y * point.y / (2.0 * point.x)).filter(|radius| radius.is_normal() && *radius > 0.0)
}

/// The x at which a step of `way` ends that passes over the whole nose, and with it any suction peak.
pub(super) fn over_the_nose(way: &[Edge]) -> Option<f64> {
    /// As shares of the length: the step starts ahead of the first, and ends behind the second.
    const SPAN: [f64; 2] = [0.005, 0.02];
    let pair = way.windows(2).find(|pair| pair[0].x < SPAN[0] && pair[1].x > SPAN[1])?;
    (pair[1].s - pair[0].s > nose_radius(&pair[1])?).then_some(pair[1].x)
}

/// Fills in the rise of the speed round a nose that `way` crosses in one step, and gives the x at
/// which that step ends. The speed rises as on a parabola, within about a nose radius.
pub(super) fn fill_nose(way: &mut Vec<Edge>) -> Option<f64> {
    /// A straight line is then out by a tenth in Re_θ.
    const LEAP: f64 = 0.6;
    const STEPS: u8 = 16;
    let next = way.iter().position(|point| point.speed > STAGNANT)?;
    let (from, to) = (way[next.checked_sub(1)?], way[next]);
    let radius = nose_radius(&to).filter(|_| to.speed - from.speed > LEAP)?;
    let rise = |share: f64| share / (share * (to.s - from.s)).hypot(radius);
    let between =
        (1..STEPS).map(|step| (f64::from(step) / f64::from(STEPS)).powi(2)).map(|share| Edge {
            speed: from.speed + (to.speed - from.speed) * rise(share) / rise(1.0),
            ..from.toward(&to, share)
        });
    way.splice(next..next, between);
    Some(to.x)
}

/// `way` with fair speeds, from its last stagnant point on, and the noise in cp that was taken out.
///
/// Separation depends on the speed's slope, which noise spoils the more, the closer the taps stand.
pub(super) fn smoothed(mut way: Vec<Edge>) -> (Vec<Edge>, Option<f64>) {
    const STEPS: usize = 120;
    /// In cp. Less noise than this is a solver's, and moves nothing.
    const EXACT: f64 = 4e-4;
    /// Noise in cp is about 2.3 times that in U, and the rest is room for chance.
    const NOISE_OVER_SCATTER: f64 = 4.0;
    /// Noise in cp is noise in U over 2U, down to this speed, where that ceases to be linear.
    const SLOWEST: f64 = 0.1;
    let reach = way.last().map_or(1.0, |last| last.s);
    let target = |point: &Edge| Target {
        place: fair::place(point.s / reach, STEPS),
        value: point.speed,
        weight: (2.0 * point.speed.max(SLOWEST)).powi(2),
    };
    let smoother = Smoother::new(way.iter().map(target).collect(), STEPS);
    // The scatter of the speed, as a median, is blind to a peak that few taps resolve. A fit that
    // finds much more noise than it shows has taken such a peak for noise.
    let most = NOISE_OVER_SCATTER * smoother.scatter();
    let likeliest = if most > EXACT { smoother.likeliest(most) } else { None };
    let fitted = likeliest.filter(|(_, noise)| *noise > EXACT);
    if let Some((values, _)) = &fitted {
        let speeds = way.iter_mut().zip(smoother.at_targets(values));
        // A stagnation point stays one.
        speeds
            .filter(|(point, _)| point.s + point.speed > 0.0)
            .for_each(|(point, fair)| point.speed = fair);
    }
    let nose = way.iter().take_while(|point| point.x < NOSE && point.speed < STAGNANT);
    let stagnant = nose.enumerate().filter(|(_, point)| point.speed <= 0.0).last();
    way.drain(..stagnant.map_or(0, |(at, _)| at));
    (way, fitted.map(|(_, noise)| noise))
}
