//! The methods that take a threshold, with their settings at one rate.

use std::ops::Range;

use super::{Detection, Diagnostic, Flag, Key, Method, Settings, derivative, murphy};
use crate::error::Result;
use crate::filter::Butterworth;
use crate::samples::Samples;

/// Murphy's cutoff in Hz, order, and gap in seconds.
pub(super) const CUTOFF: f64 = 10.0;
pub(super) const ORDER: usize = 9;
pub(super) const GAP: f64 = 0.25;

pub(crate) struct Fixed {
    pub filter: Butterworth,
    /// In samples.
    pub gap: usize,
    method: Method,
    rate: f64,
    /// Those given, with the defaults filled in.
    settings: Settings,
}

/// What a method makes of a signal at one threshold.
pub(super) struct Marked {
    pub bursts: Vec<Range<usize>>,
    pub settings: Settings,
    pub notes: Vec<Diagnostic>,
    /// The range of intermittency that the doubt about the threshold allows.
    pub plausible: Option<[f64; 2]>,
}

impl Marked {
    pub(super) fn new(bursts: Vec<Range<usize>>, settings: Settings) -> Self {
        Self { bursts, settings, notes: Vec::new(), plausible: None }
    }
}

impl Detection {
    /// Takes the settings and any flag of a method with a threshold, and hands on its bursts.
    pub(super) fn adopt(&mut self, marked: Marked) -> Vec<Range<usize>> {
        marked.notes.into_iter().for_each(|note| self.flag(note));
        self.settings = marked.settings;
        marked.bursts
    }
}

impl Fixed {
    pub(crate) fn new(method: Method, given: &Settings, rate: f64) -> Result<Self> {
        let (cutoff, order) = (given.cutoff_hz.unwrap_or(CUTOFF), given.order.unwrap_or(ORDER));
        let settings = Settings {
            second_threshold: given.second_threshold.filter(|_| method == Method::Derivative),
            cutoff_hz: Some(cutoff),
            order: Some(order),
            gap_s: Some(given.gap_s.unwrap_or(GAP)),
            ..Settings::default()
        };
        let filter = Butterworth::high_pass(order, cutoff, rate)?;
        Ok(Self { filter, gap: settings.gap_samples(rate), method, rate, settings })
    }

    /// Murphy's methods take the filtered signal a block at a time, and never hold all of it.
    pub(super) fn mark(&self, samples: &[f64], threshold: f64) -> Result<Marked> {
        if self.method == Method::Derivative {
            let filtered = self.filter.zero_phase(samples)?;
            let mut marked = self.mark_filtered(&filtered, threshold);
            marked.notes.extend(self.gap_warning(&filtered, &marked));
            return Ok(marked);
        }
        let mut events = murphy::Events::new(self.method, threshold, self.gap);
        self.filter.zero_phase_blocks(samples, |_, block| events.push(block))?;
        Ok(self.marked(events.bursts(), threshold, None))
    }

    /// A warning if the gap of `derivative` merges what look like laminar stretches into the bursts.
    fn gap_warning(&self, filtered: &[f64], marked: &Marked) -> Option<Diagnostic> {
        let first = marked.settings.threshold? / self.rate;
        let second = marked.settings.second_threshold? / (self.rate * self.rate);
        if !derivative::merges_laminar(filtered, &marked.bursts, [first, second], self.gap) {
            return None;
        }
        // The words are the same for every channel, so that one warning can name them all.
        let seen = format!(
            "the gap of {} s merges quiet stretches into the bursts, and they make up more than {:.0} % of the time",
            self.settings.gap_s?,
            100.0 * derivative::MERGED
        );
        let advice = "give a shorter `gap`, or `threshold` valley";
        Some(Diagnostic::warning(seen).advising(advice).cured_by(&[Key::Gap]))
    }

    /// For a signal that has been through the filter.
    pub(super) fn mark_filtered(&self, filtered: &[f64], threshold: f64) -> Marked {
        if self.method != Method::Derivative {
            let mut events = murphy::Events::new(self.method, threshold, self.gap);
            events.push(filtered);
            return self.marked(events.bursts(), threshold, None);
        }
        let (first, per_second) = (threshold / self.rate, self.rate * self.rate);
        let second = match self.settings.second_threshold {
            Some(given) => given / per_second,
            None => derivative::matching_threshold(filtered, first),
        };
        let bursts = derivative::bursts(filtered, first, second, self.gap);
        self.marked((bursts, false), threshold, Some(second * per_second))
    }

    fn marked(
        &self,
        found: (Vec<Range<usize>>, bool),
        threshold: f64,
        second_threshold: Option<f64>,
    ) -> Marked {
        let settings =
            Settings { threshold: Some(threshold), second_threshold, ..self.settings.clone() };
        let mut marked = Marked::new(found.0, settings);
        if found.1 {
            let note = "the script counts a record with one burst as wholly turbulent";
            let advice = "murphy-corrected counts the burst alone";
            marked.notes.push(Diagnostic::note(Flag::SingleSpan, note).advising(advice));
        }
        marked
    }

    /// What is compared with the threshold, written over each sample of a filtered signal.
    pub(super) fn function(&self, mut filtered: Samples) -> Samples {
        if self.method != Method::Derivative {
            filtered.iter_mut().for_each(|y| *y = y.abs());
            return filtered;
        }
        let mut before = None;
        for at in 0..filtered.len() {
            let (current, next) = (filtered[at], filtered.get(at + 1).copied());
            let slope = |(before, next)| derivative::slope(&[before, current, next]) * self.rate;
            filtered[at] = before.replace(current).zip(next).map_or(0.0, slope);
        }
        filtered
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_function_of_a_parabola_is_its_size_or_its_slope() {
        let of = |method| {
            let parabola = vec![0.0, -1.0, -4.0, -9.0, -16.0];
            Fixed::new(method, &Settings::default(), 100.0).unwrap().function(parabola.into())
        };
        assert_eq!(*of(Method::Murphy), [0.0, 1.0, 4.0, 9.0, 16.0]);
        assert_eq!(*of(Method::Derivative), [0.0, 200.0, 400.0, 600.0, 0.0]);
    }
}
