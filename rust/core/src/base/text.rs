//! Rows of numbers to and from text. The layout of a file is worked out by the caller.

use std::borrow::Cow;
use std::fmt::Write;

use crate::Result;
use crate::base::error::ensure;
use crate::base::team::Team;

/// These are values gone wrong, not comments.
const SPREADSHEET_ERRORS: [&str; 7] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];

/// How the rows of a table are written.
#[derive(Clone, Copy)]
pub struct Dialect {
    /// `None` is any run of white space.
    pub delimiter: Option<char>,
    pub decimal_comma: bool,
}

impl Dialect {
    /// Replaces `fields` by those of `line`, without its comment, padding, quotes and empty fields
    /// at the end. Quotes protect delimiters and `#`.
    pub fn split<'a>(self, line: &'a str, fields: &mut Vec<&'a str>) {
        fields.clear();
        let mut push = |field: &'a str| {
            let field = field.trim();
            if self.delimiter.is_some() || !field.is_empty() {
                fields.push(field.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(field, str::trim));
            }
        };
        let (mut start, mut end, mut quoted) = (0, line.len(), false);
        for (at, letter) in line.char_indices() {
            quoted ^= letter == '"';
            if quoted {
                continue;
            }
            if letter == '#' && !SPREADSHEET_ERRORS.iter().any(|error| line[at..].starts_with(error)) {
                end = at;
                break;
            }
            if self.delimiter.map_or(letter.is_whitespace(), |delimiter| letter == delimiter) {
                push(&line[start..at]);
                start = at + letter.len_utf8();
            }
        }
        push(&line[start..end]);
        while fields.last() == Some(&"") {
            fields.pop();
        }
    }

    /// Reads a decimal number, with an exponent in E or D, or a fraction such as 3/8.
    pub fn number(self, field: &str) -> Option<f64> {
        if !self.decimal_comma
            && let Ok(value) = field.parse()
        {
            return Some(value);
        }
        let mut field = Cow::Borrowed(field);
        if self.decimal_comma {
            if field.contains('.') {
                return None;
            }
            field = field.replace(',', ".").into();
        }
        if field.contains(['D', 'd', '\u{2212}']) {
            field = field.replace(['D', 'd'], "e").replace('\u{2212}', "-").into();
        }
        let Some((above, below)) = field.split_once('/') else { return field.parse().ok() };
        let (above, below): (i64, u64) = (above.trim().parse().ok()?, below.trim().parse().ok()?);
        (below > 0).then(|| above as f64 / below as f64)
    }
}

/// The chosen columns of a table.
#[derive(Default)]
pub struct Parsed {
    /// Row after row.
    pub values: Vec<f64>,
    /// The line of each row.
    pub lines: Vec<u32>,
}

/// Reads `text`, which starts at line `first_line` and has `width` fields in each row that is not
/// blank. Pieces of a megabyte are read in parallel.
pub fn parse(
    text: &str,
    first_line: u32,
    dialect: Dialect,
    width: usize,
    columns: &[usize],
    team: &Team,
) -> Result<Parsed> {
    let (mut pieces, mut rest, mut line) = (Vec::new(), text, first_line);
    while !rest.is_empty() {
        team.check()?;
        let least = rest.len().min(1 << 20);
        let length =
            rest.as_bytes()[least..].iter().position(|&byte| byte == b'\n').map_or(rest.len(), |at| least + at + 1);
        pieces.push((line, &rest[..length]));
        line += rest[..length].bytes().filter(|&byte| byte == b'\n').count() as u32;
        rest = &rest[length..];
    }
    let parts = team.try_map(pieces, |(first_line, piece)| {
        let (mut parsed, mut fields) = (Parsed::default(), Vec::new());
        for (line, row) in (first_line..).zip(piece.split('\n')) {
            dialect.split(row, &mut fields);
            if fields.is_empty() {
                continue;
            }
            // A row may stop early only if what it leaves out is not wanted.
            let whole = fields.len() == width
                || (dialect.delimiter.is_some_and(|delimiter| row.matches(delimiter).count() + 1 >= width)
                    && fields.len() < width);
            ensure!(whole, "line {line}: expected {width} values like the rows above, found {}", fields.len());
            for &column in columns {
                let field = fields.get(column).copied().unwrap_or("");
                let place = || format!("line {line}, column {}", column + 1);
                ensure!(!field.is_empty(), "{}: the value is missing", place());
                let value = dialect.number(field);
                let mark = if dialect.decimal_comma { "comma" } else { "point" };
                ensure!(
                    value.is_some(),
                    "{}: {:?} is not a number with a decimal {mark}",
                    place(),
                    field.chars().take(40).collect::<String>()
                );
                parsed.values.extend(value);
            }
            parsed.lines.push(line);
        }
        Ok(parsed)
    })?;
    let mut all = Parsed::default();
    for part in parts {
        all.values.extend(part.values);
        all.lines.extend(part.lines);
    }
    Ok(all)
}

/// CSV rows with the fewest digits that read back as the same floats.
pub fn csv(values: &[f64], width: usize) -> String {
    let mut text = String::with_capacity(20 * values.len());
    for (i, value) in values.iter().enumerate() {
        // Writing to a string cannot fail.
        let _ = write!(text, "{value:?}{}", if (i + 1) % width == 0 { '\n' } else { ',' });
    }
    text
}
