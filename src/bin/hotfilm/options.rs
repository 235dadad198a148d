//! Options that several commands share.

use std::path::PathBuf;

use hotfilm::campaign::Analysis;
use hotfilm::layer::{Model, Shape, Side, Water};
use hotfilm::report::FigureFormat;
use hotfilm::{Calibration, Method, Output, Outputs, Reader, Result, TableReader, units};
use serde::Serialize;

use crate::output::{Stop, say, warn};

// The fields that are serialised have the names of a campaign's keys, and the library reads them so.
#[derive(clap::Args, Serialize)]
#[command(next_help_heading = "Reading")]
pub struct ReadingOptions {
    /// Names, or column numbers from 1 with the time column counted [default: all but time]
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    channels: Vec<String>,
    /// Sample rate; overrides the file's, and is needed when the file has none
    #[arg(long, value_name = "HZ", allow_negative_numbers = true)]
    rate: Option<f64>,
    /// The mark between cells, for text that leaves it in doubt: , ; | tab or space
    #[arg(long, value_name = "MARK")]
    delimiter: Option<String>,
    /// The decimal mark, for text that leaves it in doubt: . or ,
    #[arg(long, value_name = "MARK")]
    decimal: Option<char>,
    #[command(flatten)]
    #[serde(flatten)]
    encoding: Encoding,
    /// The sheet of a workbook, the position of a StreamWare export, or one of several tables in a text file, by name or number
    #[arg(long, value_name = "SHEET")]
    sheet: Option<String>,
    /// The line that holds the columns' names, or 0 if there is none
    #[arg(long, value_name = "LINE")]
    heading_line: Option<usize>,
    /// The lines that hold the samples, counted from the top of the file; either end may be left out
    #[arg(long, value_name = "FIRST..LAST")]
    rows: Option<String>,
    /// The name or number of the column that holds the time, or none to make every column a channel
    #[arg(long, value_name = "COLUMN")]
    time_column: Option<String>,
    /// The unit of the time column, such as s, ms, us, ns, days or "100 ns"
    #[arg(long, value_name = "UNIT")]
    time_unit: Option<String>,
    /// The numbers or words that stand for a missing sample, or none to keep every number
    #[arg(long, value_delimiter = ',', value_name = "A,B", allow_hyphen_values = true)]
    missing: Option<Vec<String>>,
    /// The number of channels, for a table that wraps them over its columns or takes them in turn down its rows
    #[arg(long, value_name = "N")]
    channel_count: Option<usize>,
    /// For binary without a header, the type: f32, f64, i16, u16, i32 and so on; add be if big-endian
    #[arg(long, value_name = "TYPE")]
    pub dtype: Option<String>,
    /// For binary without a header, the number of interleaved channels [default: 1]
    #[arg(long, value_name = "N", requires = "dtype")]
    pub columns: Option<usize>,
}

#[derive(clap::Args, Default, Serialize)]
pub struct Encoding {
    /// The code page of text that is not Unicode, such as windows-1251 or shift_jis [default: windows-1252]
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    encoding: Option<String>,
}

fn encoding(name: &str) -> Result<String> {
    TableReader::new().encoding(name).map(|_| name.into())
}

impl Encoding {
    pub fn tables(&self) -> Result<TableReader> {
        checked(TableReader::new(), self.encoding.as_deref(), TableReader::encoding)
    }
}

/// A path for a plot, where nothing but an earlier figure may lie. No command reads figures, so an
/// input is never one.
pub fn figure_path(text: &str) -> std::result::Result<PathBuf, String> {
    let ending = text.rsplit_once('.').map_or("", |(_, ending)| ending);
    let free = |_| Outputs::default().check(text.as_ref(), Output::Figure);
    ending.parse::<FigureFormat>().and_then(free).map(|()| text.into()).map_err(|e| e.to_string())
}

/// The format of the figures in a folder.
#[derive(clap::Args, Default)]
pub struct Figures {
    /// The format of the figures: svg, pdf or png
    #[arg(long = "figures", id = "figures", value_name = "FORMAT", default_value = "svg")]
    pub format: FigureFormat,
}

/// Warns of a list such as "4,8,12 in", whose bare numbers are SI whatever follows them.
pub fn warn_of_bare_numbers<'a>(items: impl Iterator<Item = &'a str> + Clone, si: &str) {
    let bare: Vec<&str> = items.clone().filter(|item| item.trim().parse::<f64>().is_ok()).collect();
    if !bare.is_empty() && bare.len() < items.filter(|item| !item.contains("..")).count() {
        say(format_args!(
            "warning: a unit holds for one number only, so {} taken in {si}",
            bare.join(", ") + if bare.len() > 1 { " are" } else { " is" }
        ));
    }
}

/// Two lengths with a comma between.
pub fn lengths(text: &str) -> std::result::Result<[f64; 2], String> {
    let (first, second) = text.split_once(',').ok_or("give two lengths with a comma between")?;
    warn_of_bare_numbers([first, second].into_iter(), "metres");
    let length = |text: &str| units::length(text).map_err(|error| error.to_string());
    Ok([length(first)?, length(second)?])
}

/// The speeds of a list, in which LOW..HIGH stands for nine.
pub fn speeds(list: &[String]) -> Result<Vec<f64>> {
    warn_of_bare_numbers(list.iter().map(String::as_str), "m/s");
    Ok(list.iter().map(|text| units::speeds(text)).collect::<Result<Vec<_>>>()?.concat())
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

impl ReadingOptions {
    pub fn reader(&self) -> Result<Reader> {
        Reader::from_fields(self)
    }
}

#[derive(clap::Args, Serialize)]
#[command(next_help_heading = "Detection", allow_negative_numbers = true)]
pub struct Detection {
    /// auto, murphy, murphy-corrected, derivative, hedley-keffer or wavelet [default: auto]
    #[arg(long)]
    pub method: Option<Method>,
    /// One for all channels, or one each: in the signal's unit for Murphy's methods, and that a second for derivative.
    /// Or auto, for the threshold in each record that agrees best with the method auto.
    /// Or valley, for derivative, hedley-keffer and wavelet to find one without auto [default: valley for the last two]
    #[arg(long, value_delimiter = ',', value_name = "V")]
    pub threshold: Vec<String>,
    /// For derivative, in the signal's unit per second squared [default: marks as many samples as --threshold]
    #[arg(long, value_name = "V")]
    second_threshold: Option<f64>,
    /// High-pass cutoff, or the lowest frequency of wavelet [default: 10; none for auto and hedley-keffer;
    /// a tenth of the rate for wavelet]
    #[arg(long, value_name = "HZ")]
    cutoff: Option<f64>,
    /// Order of the high-pass [default: 9]
    #[arg(long, value_name = "N")]
    order: Option<usize>,
    /// Longest laminar gap to merge into a burst [default: 0.25; auto chooses; none with a hold time]
    #[arg(long, value_name = "S")]
    gap: Option<f64>,
    /// For derivative, hedley-keffer and wavelet, the length of the moving mean [default: found with the valley]
    #[arg(long, value_name = "S")]
    smoothing: Option<f64>,
    /// For the same methods, the hold time, which drops briefer states [default: twice the smoothing]
    #[arg(long, value_name = "S")]
    hold: Option<f64>,
    /// For auto, a laminar or no-flow record of the same probes
    #[arg(long, value_name = "FILE", conflicts_with = "calibration")]
    #[serde(skip)]
    reference: Option<PathBuf>,
    /// For auto, a calibration that a batch saved: one for all channels, or one each
    #[arg(long, value_name = "FILE", value_delimiter = ',')]
    #[serde(skip)]
    calibration: Vec<PathBuf>,
    /// For auto, the speed at which to read the calibration
    #[arg(long, value_name = "U", value_parser = units::speed, requires = "calibration")]
    speed: Option<f64>,
    /// For auto, fixes the band, in Hz
    #[arg(long, value_name = "LOW,HIGH")]
    band: Option<String>,
    /// For auto, fixes the rms of each state in that band [default: measured there]
    #[arg(long, value_name = "LAMINAR,TURBULENT", requires = "band")]
    levels: Option<String>,
}

impl Detection {
    /// The files that these options name.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.reference.iter().chain(&self.calibration)
    }

    /// The analysis that all the `fields` of a command describe, with the files that these options name.
    pub fn analysis(&self, fields: &impl Serialize) -> std::result::Result<Analysis, Stop> {
        let calibrations = self.calibration.iter().map(Calibration::open);
        let analysis =
            Analysis::from_fields(fields)?.calibrations(calibrations.collect::<Result<Vec<_>>>()?);
        let analysis =
            checked(analysis, self.reference.as_ref(), Analysis::reference).map_err(Stop::input)?;
        warn(&analysis.unused_options());
        Ok(analysis)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Model and fluid")]
pub struct Flow {
    /// plate, suboff, a NACA code such as naca4412, or a file: offsets x and y, a Selig or Lednicer
    /// airfoil, edge speeds ue, pressures cp, or XFOIL's DUMP or CPWR
    #[arg(long, default_value = "plate")]
    shape: PathBuf,
    /// Scales the shape to this length. Lengths and speeds take units, as in "60 in" or "2.5 ft/s"
    #[arg(long, value_name = "L", value_parser = units::length)]
    length: Option<f64>,
    /// Scales the shape to this whole breadth
    #[arg(long, value_name = "B", value_parser = units::length)]
    breadth: Option<f64>,
    /// A section's incidence, positive nose up [default: 0]
    #[arg(long, value_name = "DEGREES", value_parser = units::degrees, allow_hyphen_values = true)]
    angle: Option<f64>,
    /// upper or lower [default: upper]
    #[arg(long)]
    side: Option<Side>,
    /// The outline is the radius of a body of revolution
    #[arg(long)]
    revolve: bool,
    /// For a file of ue or cp without y, the shape that they were found on
    #[arg(long, value_name = "SHAPE")]
    outline: Option<PathBuf>,
    #[command(flatten)]
    pub fluid: Fluid,
    #[command(flatten)]
    encoding: Encoding,
}

#[derive(clap::Args, Serialize)]
pub struct Cycle {
    /// For intermittency against phase, a channel that rises once in each cycle
    #[arg(long, value_name = "CHANNEL")]
    pub trigger: Option<String>,
    /// Or the length of a cycle, from each file's first sample
    #[arg(long, value_name = "S", value_parser = units::seconds, conflicts_with = "trigger", allow_hyphen_values = true)]
    pub period: Option<f64>,
}

#[derive(clap::Args)]
pub struct Fluid {
    /// The fluid's temperature, in °C unless it ends in F or K [default: 20]
    #[arg(long, value_name = "T", value_parser = units::temperature, allow_hyphen_values = true)]
    pub temperature: Option<f64>,
    /// Sea water instead of fresh
    #[arg(long)]
    pub salt: bool,
    /// Air instead of water
    #[arg(long, conflicts_with = "salt")]
    pub air: bool,
    /// The air's absolute pressure, in Pa unless it has a unit, as in "1013 hPa" [default: 101325]
    #[arg(long, value_name = "P", value_parser = units::pressure, requires = "air")]
    pub pressure: Option<f64>,
    /// Kinematic viscosity in m²/s, in place of the fluid's own
    #[arg(long, value_name = "NU")]
    pub viscosity: Option<f64>,
    /// Density in kg/m³, in place of the fluid's own
    #[arg(long, value_name = "RHO")]
    pub density: Option<f64>,
}

impl Fluid {
    /// Where the fluid decides the answer, and no option has chosen it.
    pub fn say_if_assumed(&self) {
        if !self.air && !self.salt && self.temperature.or(self.viscosity).is_none() {
            say(
                "note: the fluid is taken to be fresh water at 20 °C; in a wind tunnel, give --air",
            );
        }
    }

    pub fn properties(&self) -> Result<Water> {
        let celsius = self.temperature.unwrap_or(20.0);
        let fluid = match (self.air, self.salt) {
            (true, _) => Water::air(celsius, self.pressure.unwrap_or(units::ATMOSPHERE)),
            (_, true) => Water::sea(celsius),
            _ => Water::fresh(celsius),
        };
        let fluid = checked(fluid?, self.viscosity, Water::with_viscosity)?;
        checked(fluid, self.density, Water::with_density)
    }
}

impl Flow {
    pub fn model(&self) -> Result<Model> {
        let mut tables = self.encoding.tables()?;
        let shape = maybe(tables.shape(&self.shape)?, self.length, Shape::length);
        let shape = maybe(shape, self.breadth, Shape::breadth);
        let shape = maybe(maybe(shape, self.angle, Shape::angle), self.side, Shape::side);
        let shape = if self.revolve { shape.revolve() } else { shape };
        let outline = self.outline.as_ref().map(|name| tables.shape(name)).transpose()?;
        warn(tables.warnings());
        let model = maybe(shape, outline, Shape::outline).solve()?;
        warn(model.warnings());
        Ok(model)
    }
}
