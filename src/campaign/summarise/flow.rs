//! What an array shows of the flow on its way to turbulence: its waves and its spots.

use crate::array::spots::{self, Edge};
use crate::array::waves::Growth;
use crate::campaign::results::Row;
use crate::transition::{Along, Profile};

/// Gives a `profile` the growth of its waves and the speeds of its spots, or the reasons for none.
pub(super) fn add(profile: &mut Profile, rows: &[Row]) {
    if profile.along != Along::X {
        let reason = "the profile does not run along the flow";
        (profile.wave_note, profile.spot_note) = (Some(reason.into()), Some(reason.into()));
        return;
    }
    let sound = profile.rows.iter().map(|&row| &rows[row]).filter(|row| row.fault().is_none());
    let sound = Vec::from_iter(sound.filter_map(|row| Some((row.x()?, row))));

    let growth =
        Growth::of(&Vec::from_iter(sound.iter().filter_map(|(x, row)| Some((*x, row.waves()?)))));
    let rate = growth.and_then(|growth| growth.per_m);
    profile.wave_hz = growth.ok().map(|growth| growth.hz);
    (profile.wave_growth_per_m, profile.wave_growth_interval) = rate.ok().unzip();
    profile.wave_note = rate.err().map(|why| why.to_string());

    if !profile.probe.is_empty() {
        profile.spot_note = Some("a traverse does not see the same spot at two places".into());
        return;
    }
    let [front, tail] = [Edge::Front, Edge::Tail].map(|edge| {
        let edges = |(x, row): &(f64, &Row)| (*x, edge.times(row.detection.bursts(), &row.kept()));
        spots::speed(
            &Vec::from_iter(sound.iter().map(edges)),
            rows[profile.rows[0]].detection.rate(),
        )
    });
    [
        (profile.spot_front_m_s, profile.spot_front_interval),
        (profile.spot_tail_m_s, profile.spot_tail_interval),
    ] = [front, tail].map(|speed| speed.ok().map(|speed| (speed.value, speed.interval)).unzip());
    profile.spot_note = front.and(tail).err().map(|why| why.to_string());
}
