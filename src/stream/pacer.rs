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
