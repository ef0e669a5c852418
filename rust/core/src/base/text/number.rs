//! The number in a cell.

use std::borrow::Cow;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

/// The most characters in a fraction. Longer integers would take quadratic time to read.
const LONGEST_FRACTION: usize = 8192;

/// The float nearest to a decimal number, with an exponent in E or D, or to a fraction such as 3/8.
pub fn parse(cell: &str, decimal_comma: bool) -> Option<f64> {
    if !decimal_comma && let Ok(value) = cell.parse() {
        return Some(value);
    }
    let mut cell = Cow::Borrowed(cell);
    if decimal_comma {
        if cell.contains('.') {
            return None;
        }
        cell = cell.replace(',', ".").into();
    }
    if cell.contains(['D', 'd', '\u{2212}']) {
        cell = cell.replace(['D', 'd'], "e").replace('\u{2212}', "-").into();
    }
    match cell.split_once('/') {
        Some((above, below)) if cell.len() <= LONGEST_FRACTION => fraction(above.trim(), below.trim()),
        _ => cell.parse().ok(),
    }
}

/// [`parse`] for the last cell of a row, in which a remark may follow the number.
pub fn parse_last(cell: &str, decimal_comma: bool) -> Option<f64> {
    parse(cell, decimal_comma).or_else(|| {
        let (number, _) = cell.split_once('#')?;
        // Old C libraries print an infinity as 1.#INF.
        if number.ends_with('.') { None } else { parse(number.trim_end(), decimal_comma) }
    })
}

fn fraction(above: &str, below: &str) -> Option<f64> {
    // Integers of 32 bits are floats, so their division rounds once.
    if let (Ok(above), Ok(below @ 1..)) = (above.parse::<i32>(), below.parse::<u32>()) {
        return Some(f64::from(above) / f64::from(below));
    }
    let below = integer(below).filter(Signed::is_positive)?;
    BigRational::new_raw(integer(above)?, below).to_f64()
}

fn integer(digits: &str) -> Option<BigInt> {
    if digits.contains('_') { None } else { digits.parse().ok() }
}
