//! The intermittency of each channel of one file: `cargo run --example one_file [FILE]`.

use hotfilm::Detector;

/// A synthetic record in the layout of Murphy's files.
const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/murphy/file003.txt");

fn main() -> hotfilm::Result<()> {
    let record = hotfilm::read(std::env::args().nth(1).unwrap_or(SAMPLE.into()))?;
    for probe in record.channels() {
        let found = Detector::auto().detect(probe.samples(), record.rate())?;
        println!("{}: {:?}, {} bursts", probe.name(), found.intermittency(), found.bursts().len());
        found.notes().iter().for_each(|note| println!("  {note}"));
    }
    Ok(())
}
