use std::path::PathBuf;

use hotfilm::{report, units};

use crate::options::{Flow, svg_path, warn_of_bare_numbers};
use crate::output::{self, Format, Outcome, fixed, significant};

/// Re_θ, K, θ, δ*, H and c_f of the laminar layer along a shape
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  hotfilm layer --speed \"2.5 ft/s\" --at \"17 in,24 in,31.5 in\"
  hotfilm layer --shape suboff --length \"60 in\" --speed 0.76 --plot layer.svg"
)]
pub struct Args {
    /// The model's speed
    #[arg(long, value_name = "U", value_parser = units::speed)]
    speed: f64,
    /// Distances aft of the bow [default: twenty along the attached layer]
    #[arg(long, value_name = "X,X", value_delimiter = ',')]
    at: Vec<String>,
    /// Draw the shape, and Re_θ and K along it
    #[arg(long, value_name = "FILE.svg", value_parser = svg_path)]
    plot: Option<PathBuf>,
    #[command(flatten)]
    flow: Flow,
}

pub fn run(args: Args, format: Format) -> Outcome {
    let (model, water) = (args.flow.model()?, args.flow.water()?);
    let asked = args.at.iter().map(|x| units::length(x)).collect::<Result<Vec<_>, _>>()?;
    warn_of_bare_numbers(args.at.iter().map(String::as_str), "metres");
    let reach = model.separation().map(|x| 0.999 * x).or(model.length()).unwrap_or(1.0);
    let places = if asked.is_empty() {
        (1..=20).map(|i| reach * f64::from(i) / 20.0).collect()
    } else {
        asked.clone()
    };
    let stations =
        places.iter().map(|&x| model.at(x, args.speed, water)).collect::<Result<Vec<_>, _>>()?;
    if let Some(separation) = model.separation() {
        match stations.iter().filter(|station| station.re_theta.is_none()).count() {
            0 => output::say(format_args!("The laminar layer separates at {separation:.4} m.")),
            count => output::say(format_args!(
                "warning: {count} place(s) lie behind laminar separation at {separation:.4} m and have no values"
            )),
        }
    }
    if let Some(path) = args.plot {
        report::save(path, &report::layer(&model, args.speed, water, &asked)?)?;
    }
    let millimetres = |metres: Option<f64>| significant(metres.map(|m| 1e3 * m), 4);
    output::items(
        &stations,
        format,
        &[
            ("x (m)", &|s| fixed(Some(s.x_m), 4)),
            ("edge speed (m/s)", &|s| fixed(s.edge_speed_m_s, 4)),
            ("θ (mm)", &|s| millimetres(s.theta_m)),
            ("δ* (mm)", &|s| millimetres(s.delta_star_m)),
            ("H", &|s| fixed(s.h, 2)),
            ("c_f", &|s| fixed(s.cf, 5)),
            ("Re_θ", &|s| fixed(s.re_theta, 0)),
            ("λ", &|s| fixed(s.lambda, 3)),
            ("K", &|s| significant(s.k, 3)),
        ],
    )
}
