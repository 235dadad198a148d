use std::path::PathBuf;

use hotfilm::resistance::{Line, Point, Resistance, Tank, Tow, Towing};
use hotfilm::{report, units};

use crate::options::{Encoding, Fluid, figure_path, lengths, maybe, speeds};
use crate::output::{self, Format, Outcome, Stop, fixed, significant};

/// A resistance test: C_T, C_F and C_R, the form factor, and where a trip failed
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  hotfilm resistance runs.csv --length 6.02 --wetted-area 8.92 --temperature 17 --plot runs.svg
  hotfilm resistance runs.csv --offsets hull.csv --tank 10.5,5.6 --gauges 0.5,5.5
  hotfilm resistance --offsets hull.csv --speed 1..3"
)]
pub struct Args {
    /// A CSV or .xlsx table with the columns speed and resistance, and condition, temperature, fore and aft if needed
    #[arg(required_unless_present = "speed")]
    table: Option<PathBuf>,
    /// In place of a table, speeds for Michell's theory alone: a list, or LOW..HIGH for nine
    #[arg(
        long,
        value_name = "U",
        value_delimiter = ',',
        conflicts_with = "table",
        requires = "offsets"
    )]
    speed: Vec<String>,
    /// Draw the coefficients, Prohaska's plot, and sinkage and trim
    #[arg(long, value_name = "FILE.svg|pdf|png", value_parser = figure_path)]
    plot: Option<PathBuf>,
    /// The model's length
    #[arg(long, value_name = "L", value_parser = units::length, required_unless_present = "offsets")]
    length: Option<f64>,
    /// Its wetted area, in m² unless it has a unit, as in "96 ft2"
    #[arg(long, value_name = "S", value_parser = units::area)]
    wetted_area: Option<f64>,
    /// Its form factor k [default: Prohaska's, as the median of the conditions]
    #[arg(long, value_name = "K")]
    form_factor: Option<f64>,
    /// The turbulent friction line
    #[arg(long, value_enum, default_value = "ittc57")]
    line: Friction,
    /// A table of half-breadths y at stations x and waterlines z, for Michell's wave resistance
    #[arg(long, value_name = "FILE")]
    offsets: Option<PathBuf>,
    /// The z of the water in that table [default: 0 if any z is negative, and else the highest]
    #[arg(long, value_name = "T", value_parser = units::length, requires = "offsets")]
    draught: Option<f64>,
    /// Correct the speeds for the blockage of a tank of this size
    #[arg(long, value_name = "WIDTH,DEPTH", value_parser = lengths)]
    tank: Option<[f64; 2]>,
    /// For that, the model's greatest section under water [default: from the offsets]
    #[arg(long, value_name = "A", value_parser = units::area, requires = "tank")]
    section_area: Option<f64>,
    /// Where fore and aft were measured, aft of the fore perpendicular [default: the perpendiculars]
    #[arg(long, value_name = "FORE,AFT", value_parser = lengths, allow_hyphen_values = true)]
    gauges: Option<[f64; 2]>,
    #[command(flatten)]
    fluid: Fluid,
    #[command(flatten)]
    encoding: Encoding,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Friction {
    Ittc57,
    PrandtlSchlichting,
}

pub fn run(args: Args, format: Format) -> Outcome {
    let mut tables = args.encoding.tables()?;
    let runs = match &args.table {
        Some(path) => tables.tows(path).map_err(Stop::input)?,
        None => speeds(&args.speed)?.into_iter().map(|speed| Tow::new("", speed, None)).collect(),
    };
    let hull = args.offsets.as_ref().map(|path| tables.hull(path, args.draught));
    let test = Towing::new(args.fluid.properties()?).line(match args.line {
        Friction::Ittc57 => Line::ITTC_57,
        Friction::PrandtlSchlichting => Line::PRANDTL_SCHLICHTING,
    });
    let test = maybe(test, hull.transpose().map_err(Stop::input)?, Towing::hull);
    let test =
        maybe(maybe(test, args.length, Towing::length), args.wetted_area, Towing::wetted_area);
    let test = maybe(test, args.form_factor, Towing::form_factor);
    let tank = args.tank.map(|[width, depth]| Tank::new(width, depth)).transpose()?;
    let test = maybe(test, tank, Towing::tank);
    let test = maybe(test, args.section_area, Towing::section_area);
    let test = maybe(test, args.gauges, |test, [fore, aft]| test.gauges(fore, aft));
    output::warn(tables.warnings());
    if args.fluid.temperature.is_some() && runs.iter().all(|run| run.temperature_c.is_some()) {
        output::say(
            "warning: the table gives each run's temperature, so --temperature is not used",
        );
    }
    let found = test.reduce(&runs)?;
    if let Some(path) = &args.plot {
        report::save(path, &report::resistance(&found))?;
    }
    match format {
        Format::Json => output::json(&found)?,
        Format::Csv => output::text(report::csv(&found.points)?)?,
        Format::Table => tables_of(&found)?,
    }
    output::warn(&found.warnings);
    Ok(())
}

fn tables_of(found: &Resistance) -> Outcome {
    let thousandths =
        |value: Option<f64>, decimals| fixed(value.map(|value| 1e3 * value), decimals);
    let percent = |value: Option<f64>, decimals| fixed(value.map(|value| 100.0 * value), decimals);
    output::text(format_args!("{}\n\n", found.summary))?;
    output::table::<Point>(
        &found.points,
        &[
            ("condition", &|point| point.condition.clone()),
            ("U (m/s)", &|point| fixed(Some(point.speed_m_s), 3)),
            ("T (°C)", &|point| fixed(point.temperature_c, 1)),
            ("blockage (%)", &|point| percent(point.blockage, 2)),
            ("Fn", &|point| fixed(Some(point.froude), 3)),
            ("runs", &|point| fixed(point.c_t.or(point.trim_deg).map(|_| point.runs as f64), 0)),
            ("R (N)", &|point| significant(point.resistance_n, 4)),
            ("1000 C_T", &|point| thousandths(point.c_t, 3)),
            ("±", &|point| thousandths(point.c_t_limit, 3)),
            ("1000 C_F", &|point| thousandths(Some(point.c_f), 3)),
            ("1000 C_R", &|point| thousandths(point.c_r, 3)),
            ("Michell R_W (N)", &|point| significant(point.wave_resistance_n, 4)),
            ("1000 C_W", &|point| thousandths(point.c_w, 3)),
            ("sinkage (mm)", &|point| thousandths(point.sinkage_m, 1)),
            ("trim (°)", &|point| fixed(point.trim_deg, 3)),
            ("falls short", &|point| if point.short { "yes" } else { "" }.into()),
            ("laminar (%)", &|point| percent(point.laminar_share, 0)),
        ],
    )?;
    let fitted: Vec<_> = found.conditions.iter().filter(|fit| fit.form_factor.is_some()).collect();
    output::text(if fitted.is_empty() { "" } else { "\n" })?;
    output::table(
        &fitted,
        &[
            ("condition", &|fit| fit.condition.clone()),
            ("Prohaska's k", &|fit| fixed(fit.form_factor, 3)),
            ("±", &|fit| fixed(fit.form_factor_limit, 3)),
        ],
    )
}
