//! Intermittency against Re_θ from saved results: `cargo run --example read_results [RESULTS.h5]`.
//!
//! Without a file it reads what the example `batch` wrote.

use hotfilm::campaign::Results;

fn main() -> hotfilm::Result<()> {
    let results =
        Results::open(std::env::args().nth(1).unwrap_or("hotfilm-demo/results.h5".into()))?;
    for row in results.rows() {
        let Some(place) = &row.placement else { continue };
        if let (Some(re_theta), Some(gamma)) = (place.re_theta, row.detection.intermittency()) {
            println!("{}\t{}\t{re_theta:.0}\t{gamma:.3}", place.condition, place.probe);
        }
    }
    Ok(())
}
