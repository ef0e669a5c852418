//! Tables as text: [`rows`] of cells, the [`number`] in a cell, and the [`values`] of whole columns. The
//! caller works out the layout of a file.

pub mod number;
pub mod rows;
pub mod values;

use std::fmt::Write;

/// CSV rows with the fewest digits that read back as the same floats.
pub fn csv(values: &[f64], width: usize) -> String {
    let mut text = String::with_capacity(20 * values.len());
    for (i, value) in values.iter().enumerate() {
        // Writing to a string cannot fail.
        let _ = write!(text, "{value:?}{}", if (i + 1) % width == 0 { '\n' } else { ',' });
    }
    text
}

/// The most lists and objects that are open at once in JSON, which need not be valid.
pub fn nesting(json: &str) -> usize {
    let (mut depth, mut deepest) = (0usize, 0);
    let mut is_in_string = false;
    let mut bytes = json.bytes();
    while let Some(byte) = bytes.next() {
        match byte {
            b'"' => is_in_string = !is_in_string,
            b'\\' if is_in_string => _ = bytes.next(),
            b'[' | b'{' if !is_in_string => depth += 1,
            b']' | b'}' if !is_in_string => depth = depth.saturating_sub(1),
            _ => (),
        }
        deepest = deepest.max(depth);
    }
    deepest
}
