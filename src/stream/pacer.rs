//! Spreads the work of all channels' looks evenly over the samples that come meanwhile.

use super::channel::Channel;
use super::look::Scratch;
use crate::error::Result;

#[derive(Debug, Clone)]
pub(super) struct Pacer {
    scratch: Scratch,
    /// The work that is owed, or less than zero if a slice has gone beyond that.
    owed: i64,
}

impl Pacer {
    /// If any of the `channels` learns.
    pub(super) fn new(channels: &[Channel]) -> Result<Option<Self>> {
        let scratch =
            channels.iter().find_map(Channel::learner).map(|learner| Scratch::new(learner.span()));
        Ok(scratch.transpose()?.map(|scratch| Self { scratch, owed: 0 }))
    }

    /// Does the work that is owed for so many `frames`, and all of any look that is due after the `received` ones.
    pub(super) fn advance(&mut self, channels: &mut [Channel], frames: usize, received: u64) {
        let pace: u64 = channels.iter().filter_map(Channel::look).map(|look| look.pace()).sum();
        self.owed += (pace * frames as u64) as i64;
        loop {
            let busy = || {
                let looks = channels
                    .iter()
                    .enumerate()
                    .filter_map(|(at, channel)| Some((at, channel.look()?)));
                looks.filter(|(_, look)| look.has_work(received))
            };
            if self.owed <= 0 && busy().all(|(_, look)| look.deadline > received) {
                return;
            }
            let Some((next, _)) =
                busy().min_by_key(|(_, look)| (!look.has_scratch(), look.deadline))
            else {
                self.owed = 0;
                return;
            };
            self.owed -= channels[next].work(&mut self.scratch) as i64;
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::stream::Stream;
    use crate::synthetic::Film;
    use crate::{Detector, Flag};

    #[test]
    fn no_look_is_left_to_be_finished_at_its_deadline() {
        let film = Film::new(1).rate(100_000.0).seconds(9.0).corner(5000.0).spot(0.004);
        let samples = film.generate().unwrap().samples().to_vec();
        let mut stream = Stream::new(&vec![Detector::auto(); 3], 100_000.0, 1.0).unwrap();
        let mut furthest_ahead = 0;
        for block in samples.chunks(64) {
            stream.push_planar(&[block; 3], |_| {}).unwrap();
            furthest_ahead = furthest_ahead.max(-stream.pacer.as_ref().unwrap().owed);
        }
        // The largest slice is a pass over the half million samples that are kept. A whole look is thirty such.
        assert!((100_000..700_000).contains(&furthest_ahead), "{furthest_ahead}");
        assert!(stream.flags(2).all(|flag| flag != Flag::Uncertain));
    }
}
