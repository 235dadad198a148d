use std::io::{self, BufReader, BufWriter, Write};

use hotfilm::Method;
use hotfilm::stream::{Event, Stream};
use serde_json::{Value, json};

use crate::options::{Detection, Reading};
use crate::output::{self, Outcome, Stop};

/// Samples on standard input, running results as JSON lines
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  acquire | hotfilm stream --rate 1000 --threshold 0.08
  acquire | hotfilm stream --dtype i16 --columns 2 --rate 50000 --calibration P1.json,P2.json

With --threshold the method is murphy-corrected unless another is named. Each line has an event:
start or end of a burst, status, or the summary of a channel when the input ends.")]
pub struct Args {
    /// The length of the sliding window
    #[arg(long, value_name = "S", default_value = "10")]
    window: f64,
    /// Print each channel's status after this many seconds of samples
    #[arg(long, value_name = "S", default_value = "1")]
    every: f64,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    detection: Detection,
}

pub fn run(mut args: Args) -> Outcome {
    if !args.detection.threshold.is_empty() {
        args.detection.method.get_or_insert(Method::MurphyCorrected);
    }
    let reader = args.reading.reader()?;
    let analysis = args.detection.analysis(reader.clone())?;
    let mut frames = reader.frames(BufReader::with_capacity(1 << 16, io::stdin().lock()))?;
    let (names, rate): (Vec<String>, _) =
        (frames.names().into_iter().map(Into::into).collect(), frames.rate());
    let mut warnings = frames.warnings().to_vec();
    let mut stream =
        Stream::new(&analysis.detectors(&frames.names(), &mut warnings)?, rate, args.window)?;
    output::warn(&warnings);
    if !(1.0..1e15).contains(&(args.every * rate)) {
        return Err(Stop::WrongCall("--every is shorter than a sample; give a longer time".into()));
    }

    let edge = |event: Event| {
        let name = if event.starts { "start" } else { "end" };
        json!({"event": name, "channel": names[event.channel], "sample": event.sample, "time_s": event.sample as f64 / rate})
    };
    let states = |stream: &Stream, event: &str, lines: &mut Vec<Value>| {
        lines.extend(names.iter().enumerate().map(|(channel, name)| {
            json!({
                "event": event,
                "channel": name,
                "samples": stream.samples(channel),
                "intermittency": stream.intermittency(channel),
                "window_intermittency": stream.window_intermittency(channel),
                "delay_s": stream.delay() as f64 / rate,
            })
        }));
    };
    let period = ((args.every * rate).round() as usize).saturating_mul(names.len());
    let (mut out, mut lines, mut due) = (BufWriter::new(io::stdout().lock()), Vec::new(), period);
    while let Some(mut block) = frames.next_block().map_err(Stop::input)? {
        while let Some(part) =
            block.split_off(..due.min(block.len())).filter(|part| !part.is_empty())
        {
            stream.push_interleaved(part, |event| lines.push(edge(event)));
            due -= part.len();
            if due == 0 {
                states(&stream, "status", &mut lines);
                due = period;
            }
        }
        print(&mut out, &mut lines)?;
    }
    stream.finish(|event| lines.push(edge(event)));
    states(&stream, "summary", &mut lines);
    print(&mut out, &mut lines)
}

fn print(out: &mut impl Write, lines: &mut Vec<Value>) -> Outcome {
    lines.drain(..).try_for_each(|line| writeln!(out, "{line}"))?;
    Ok(out.flush()?)
}
