//! A whole campaign, saved as HDF5: `cargo run --release --example batch [CAMPAIGN]`.
//!
//! Without a campaign it writes and runs the synthetic one.

use std::path::PathBuf;

use hotfilm::campaign::{Campaign, Driver, write_demo};

fn main() -> hotfilm::Result<()> {
    let path: PathBuf = match std::env::args_os().nth(1) {
        Some(given) => given.into(),
        None => write_demo("hotfilm-demo")?,
    };
    let driver = Driver::new().on_progress(|at| eprint!("\r{} of {} files", at.done, at.total));
    let results = Campaign::open(&path)?.run(&driver)?;
    results.failures().iter().for_each(|failure| eprintln!("\n{}", failure.message));
    let saved = path.with_file_name("results.h5");
    results.save(&saved)?;
    println!("\n{} rows are in {}", results.rows().len(), saved.display());
    Ok(())
}
