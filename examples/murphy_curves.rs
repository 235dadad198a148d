//! Transition and momentum jumps in Murphy's towing tests: `cargo run --example murphy_curves`.
//!
//! The measurements are from J. C. Murphy, "A Novel Approach to Turbulence Stimulation for Ship-Model
//! Testing", Trident Scholar Report 390, US Naval Academy, 2010.

use hotfilm::transition::{Observation, curves};

const TABLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/murphy/tables.csv");

fn main() -> hotfilm::Result<()> {
    for curve in curves(&Observation::read_table(TABLE)?, Some("no trip"))? {
        print!("{}, probe {}, {}: ", curve.model, curve.probe, curve.condition);
        match (curve.re_theta_half, curve.momentum_jump) {
            (Some(half), Some(jump)) => println!("midpoint at Re_θ {half:.0}, a jump of {jump:.0}"),
            (Some(half), None) => println!("midpoint at Re_θ {half:.0}"),
            _ => println!("{:?}", curve.flags),
        }
    }
    Ok(())
}
