use std::io::{self, BufReader, BufWriter, Write};

use hotfilm::Method;
use hotfilm::stream::{Event, Stream};
use serde_json::{Value, json};

use crate::options::{Detection, ReadingOptions};
use crate::output::{self, Outcome, Stop};

/// Samples on standard input, running results as JSON lines
#[derive(clap::Args, serde::Serialize)]
#[command(after_help = "\
Examples:
  acquire | hotfilm stream --rate 1000
  acquire | hotfilm stream --rate 1000 --threshold 0.08
  acquire | hotfilm stream --dtype i16 --columns 2 --rate 50000 --calibration P1.json,P2.json

With no calibration, auto learns as the run goes on, and is uncertain until it has seen both states.
With --threshold the method is murphy-corrected unless another is named. Each line has an event:
start or end of a burst, fault or recovery of a probe, status, or the summary of a channel when the
input ends.")]
pub struct Args {
    /// The length of the sliding window
    #[arg(long, value_name = "S", default_value = "10")]
    #[serde(skip)]
    window: f64,
    /// Print each channel's status after this many seconds of samples
    #[arg(long, value_name = "S", default_value = "1")]
    #[serde(skip)]
    every: f64,
    #[command(flatten)]
    #[serde(flatten)]
    reading: ReadingOptions,
    #[command(flatten)]
    #[serde(flatten)]
    detection: Detection,
}

pub fn run(mut args: Args) -> Outcome {
    if !args.detection.threshold.is_empty() {
        args.detection.method.get_or_insert(Method::MurphyCorrected);
    }
    let reader = args.reading.reader()?;
    let analysis = args.detection.analysis(&args)?;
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

    let out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let mut lines = Lines {
        out,
        names: names.iter().map(|name| json!(name).to_string()).collect(),
        rate,
        written: Ok(()),
    };
    let period = ((args.every * rate).round() as usize).saturating_mul(names.len());
    // Notices are taken where they arise, so that the order of the lines does not depend on the pipe.
    let periods = [period, Stream::NOTICE_PERIOD * names.len()];
    let mut due = periods;
    while let Some(mut block) = frames.next_block().map_err(Stop::input)? {
        while let Some(part) =
            block.split_off(..due[0].min(due[1]).min(block.len())).filter(|part| !part.is_empty())
        {
            stream.push_interleaved(part, |event| lines.edge(event));
            lines.notices(&mut stream);
            if due[0] == part.len() {
                lines.states(&stream, "status");
            }
            due =
                [0, 1].map(|i| if due[i] == part.len() { periods[i] } else { due[i] - part.len() });
        }
        lines.flush()?;
    }
    if let bytes @ 1.. = frames.left_over() {
        output::say(format_args!(
            "warning: the input ends {bytes} byte(s) into a frame, which was left out; check --dtype and --columns"
        ));
    }
    stream.finish(|event| lines.edge(event));
    lines.notices(&mut stream);
    lines.states(&stream, "summary");
    lines.flush()
}

struct Lines<W> {
    out: W,
    /// As JSON strings.
    names: Vec<String>,
    rate: f64,
    written: io::Result<()>,
}

impl<W: Write> Lines<W> {
    /// `fields` are the rest of the object. Bursts can be so many that building each as a whole would show.
    fn write(&mut self, event: &str, channel: usize, fields: &[(&str, Value)]) {
        let mut line = || {
            write!(self.out, r#"{{"event":"{event}","channel":{}"#, self.names[channel])?;
            fields.iter().try_for_each(|(key, value)| write!(self.out, r#","{key}":{value}"#))?;
            self.out.write_all(b"}\n")
        };
        if let Err(error) = line() {
            self.written = Err(error);
        }
    }

    fn moment(&self, sample: u64) -> [(&'static str, Value); 2] {
        [("sample", json!(sample)), ("time_s", json!(sample as f64 / self.rate))]
    }

    fn edge(&mut self, event: Event) {
        self.write(
            if event.starts { "start" } else { "end" },
            event.channel,
            &self.moment(event.sample),
        );
    }

    /// They have no `sample` or `time_s`, by which a program may know a burst's edge.
    fn notices(&mut self, stream: &mut Stream) {
        while let Some(notice) = stream.next_notice() {
            let [(_, sample), (_, time)] = self.moment(notice.sample);
            let fields =
                [("flag", json!(notice.flag)), ("since_sample", sample), ("since_s", time)];
            self.write(if notice.raised { "fault" } else { "recovery" }, notice.channel, &fields);
        }
    }

    fn states(&mut self, stream: &Stream, event: &str) {
        let delay = stream.delay() as f64 / self.rate;
        for channel in 0..stream.channels() {
            let fields = [
                ("samples", json!(stream.samples(channel))),
                ("intermittency", json!(stream.intermittency(channel))),
                ("window_intermittency", json!(stream.window_intermittency(channel))),
                ("delay_s", json!(delay)),
                ("flags", json!(stream.flags(channel).collect::<Vec<_>>())),
            ];
            self.write(event, channel, &fields);
        }
    }

    fn flush(&mut self) -> Outcome {
        std::mem::replace(&mut self.written, Ok(()))?;
        Ok(self.out.flush()?)
    }
}
