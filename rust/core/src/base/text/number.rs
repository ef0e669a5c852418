//! The number in a cell.

use std::borrow::Cow;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

/// The most characters in a fraction. Longer integers would take quadratic time to read.
const LONGEST_FRACTION: usize = 8192;

/// Beside the point and the comma, these separate thousands: apostrophes, and spaces that do not break.
const SEPARATORS: [char; 4] = ['\'', '\u{2019}', '\u{a0}', '\u{202f}'];

/// How a table writes its numbers.
#[derive(Clone, Copy)]
pub struct Notation {
    pub decimal_comma: bool,
    /// Whether thousands may be separated, as in 1,500.25.
    pub has_thousands: bool,
}

/// The float nearest to a decimal number, with an exponent in E or D, or to a fraction such as 3/8.
pub fn parse(cell: &str, notation: Notation) -> Option<f64> {
    let Notation { decimal_comma, has_thousands } = notation;
    match parse_plain(cell, decimal_comma) {
        None if has_thousands => parse_plain(&without_separators(cell, decimal_comma)?, decimal_comma),
        value => value,
    }
}

/// A number without the separators of its thousands, if they all stand in their places.
fn without_separators(cell: &str, decimal_comma: bool) -> Option<String> {
    let (mark, other_mark) = if decimal_comma { (',', '.') } else { ('.', ',') };
    let (whole, decimals) = cell.split_at(cell.find(mark).unwrap_or(cell.len()));
    let unsigned = whole.trim_start_matches(['+', '-', '\u{2212}']);
    let separator = unsigned.chars().find(|letter| *letter == other_mark || SEPARATORS.contains(letter))?;
    let (first, others) = unsigned.split_once(separator)?;
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let starts_well = (1..=3).contains(&first.len()) && is_digits(first) && !first.starts_with('0');
    let goes_on_well = others.split(separator).all(|group| group.len() == 3 && is_digits(group));
    (starts_well && goes_on_well).then(|| whole.replace(separator, "") + decimals)
}

fn parse_plain(cell: &str, decimal_comma: bool) -> Option<f64> {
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
pub fn parse_last(cell: &str, notation: Notation) -> Option<f64> {
    parse(cell, notation).or_else(|| {
        let (number, _) = cell.split_once('#')?;
        // Old C libraries print an infinity as 1.#INF.
        if number.ends_with('.') { None } else { parse(number.trim_end(), notation) }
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
