//! Builds the table of the sequence's far axes again, and writes it to the file that is named.

use korobov_core::base::team::Resources;
use korobov_core::nets::rows::{far, sequence};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("name the file to write")?;
    let near = sequence::matrices(far::AXES.start);
    let table = Resources::new(1).run(false, &mut || true, |team| far::rebuild(near, far::AXES.end, team))?;
    Ok(std::fs::write(path, table)?)
}
