//! Options that several commands share.

use hotfilm::{Detector, DetectorBuilder, Method, Reader, Result};

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct Reading {
    /// Names, or column numbers from 1 with the time column counted [default: all but time]
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    channels: Vec<String>,
    /// Sample rate; overrides the file's, and is needed when the file has none
    #[arg(long, value_name = "HZ", allow_negative_numbers = true)]
    rate: Option<f64>,
    /// The mark between cells, for text that leaves it in doubt: , ; | tab or space
    #[arg(long, value_name = "MARK", value_parser = mark)]
    delimiter: Option<char>,
    /// The decimal mark, for text that leaves it in doubt: . or ,
    #[arg(long, value_name = "MARK")]
    decimal: Option<char>,
}

fn mark(text: &str) -> std::result::Result<char, String> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        _ => text.parse().map_err(|_| "give one character, tab or space".into()),
    }
}

/// Applies an option to a builder if it was given.
pub fn maybe<B, T>(builder: B, option: Option<T>, set: impl FnOnce(B, T) -> B) -> B {
    match option {
        Some(value) => set(builder, value),
        None => builder,
    }
}

/// As [`maybe`], for an option that is checked as it is set.
pub fn checked<B, T>(
    builder: B,
    option: Option<T>,
    set: impl FnOnce(B, T) -> Result<B>,
) -> Result<B> {
    maybe(Ok(builder), option, |builder, value| set(builder?, value))
}

impl Reading {
    pub fn reader(&self) -> Result<Reader> {
        let reader = checked(Reader::new().channels(&self.channels), self.rate, Reader::rate)?;
        let reader = checked(reader, self.delimiter, Reader::delimiter)?;
        checked(reader, self.decimal, Reader::decimal)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Detection", allow_negative_numbers = true)]
pub struct Detection {
    /// murphy, murphy-corrected or derivative
    #[arg(long, default_value = "murphy")]
    method: Method,
    /// One for all channels, or one each: volts for Murphy's methods, volts a second for derivative
    #[arg(long, value_delimiter = ',', value_name = "V")]
    pub threshold: Vec<f64>,
    /// For derivative, in volts per second squared [default: marks as many samples as --threshold]
    #[arg(long, value_name = "V")]
    second_threshold: Option<f64>,
    /// High-pass cutoff [default: 10]
    #[arg(long, value_name = "HZ")]
    cutoff: Option<f64>,
    /// Order of the high-pass [default: 9]
    #[arg(long, value_name = "N")]
    order: Option<usize>,
    /// Longest laminar gap to merge into a burst [default: 0.25]
    #[arg(long, value_name = "S")]
    gap: Option<f64>,
}

impl Detection {
    pub fn builder(&self) -> DetectorBuilder {
        let builder = Detector::builder(self.method);
        let builder = maybe(builder, self.second_threshold, DetectorBuilder::second_threshold);
        let builder = maybe(builder, self.cutoff, DetectorBuilder::cutoff);
        let builder = maybe(builder, self.order, DetectorBuilder::order);
        maybe(builder, self.gap, DetectorBuilder::gap)
    }
}
