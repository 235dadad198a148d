use std::path::PathBuf;

use hotfilm::review::{Review, Server};

use crate::batch;
use crate::options::{Encoding, Figures};
use crate::output::{self, Outcome, Stop};

/// The exit status of a program that a second Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

/// Look at the results in doubt in a browser, and settle each with one key
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  hotfilm review campaign.toml --out results

It runs or resumes the batch, and prints the link to a page that only this computer can open.
Each decision goes at once into decisions.csv beside the campaign, and the results follow.
To stop, press Finish on the page, or Ctrl-C here.")]
pub struct Args {
    /// The campaign file, in TOML
    campaign: PathBuf,
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The port on 127.0.0.1 [default: a free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Only print the link, and open no browser
    #[arg(long)]
    no_open: bool,
    #[command(flatten)]
    figures: Figures,
    #[command(flatten)]
    encoding: Encoding,
}

pub fn run(args: Args) -> Outcome {
    let (server, tables) = (Server::bind(args.port.unwrap_or(0))?, args.encoding.tables()?);
    let folder = (&*args.out, &*batch::title(&args.campaign), args.figures.format);
    let review =
        output::with_progress(0, |driver| Review::open((&args.campaign, tables), folder, driver))?;
    output::warn(review.warnings());
    let (link, stopper) = (server.link(), server.stopper());
    let stop = move || {
        if stopper.stop() {
            std::process::exit(INTERRUPTED);
        }
    };
    ctrlc::set_handler(stop)
        .map_err(|error| Stop::Failed(format!("cannot wait for Ctrl-C: {error}")))?;
    let (in_doubt, all) = review.counts();
    output::say(format_args!(
        "Of {all} results, {in_doubt} in doubt. To stop, press Finish on this page, or Ctrl-C here."
    ));
    output::text(format_args!("{link}\n"))?;
    if !args.no_open {
        // Some openers return only when the browser is closed.
        std::thread::spawn(move || {
            if open::that(link).is_err() {
                output::say("warning: no browser could be started, so open that link in one");
            }
        });
    }
    let closed = server.serve(review).map_err(Stop::input)?;
    let table = closed.table.display();
    output::warn(&Vec::from_iter(
        closed.dropped.iter().map(|it| format!("{table} no longer has this decision: {it}")),
    ));
    output::say(format_args!(
        "Decisions added to {table}: {}. Results still in doubt: {}.\nThe report is {}",
        closed.decided,
        closed.in_doubt,
        args.out.join("report.html").display()
    ));
    Ok(())
}
