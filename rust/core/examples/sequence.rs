//! Builds the table of the package's sequence again, and writes it to the file that is named.

use korobov_core::base::cores::cores;
use korobov_core::base::team::Resources;
use korobov_core::nets::rows::sequence::{self, Stage};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("name the file to write")?;
    let announce = |stage: &Stage| eprintln!("axes {:?}, up to 2^{} points", stage.axes, stage.goal.m());
    let table = Resources::new(cores()).run(false, &mut || true, |team| sequence::rebuild(announce, team))?;
    Ok(std::fs::write(path, table)?)
}
