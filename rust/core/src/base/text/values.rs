//! The values in the chosen columns of a table.

use std::ops::Range;

use super::number::{self, Notation};
use super::rows::{Row, Rows, content, count_lines};
use crate::Result;
use crate::base::error::ensure;
use crate::base::memory;
use crate::base::team::Team;

/// The bytes that a thread takes at a time.
const PIECE: usize = 1 << 20;

/// What to read from each row.
pub struct Columns<'a> {
    pub chosen: &'a [usize],
    /// The chosen columns that may hold text.
    pub text: &'a [usize],
    /// These are skipped as empty, and so must be.
    pub empty: &'a [usize],
    pub notation: Notation,
    /// Whether a row may leave out the delimiters after its last filled cell.
    pub may_stop_early: bool,
}

#[derive(Default)]
pub struct Parsed {
    /// Row after row. A cell that is no number is NaN.
    pub values: Vec<f64>,
    /// The first line of each row.
    pub lines: Vec<u32>,
    /// The lines of the rows that stop early, and of the comments that would be rows without their `#`.
    pub short: Vec<u32>,
    pub commented: Vec<u32>,
    /// The lines of the rows that have no chosen cell filled.
    pub unfilled: Vec<u32>,
    /// The lines that are blank or comments.
    pub skipped: Vec<u32>,
}

impl Parsed {
    fn append(&mut self, other: Self) {
        self.values.extend(other.values);
        self.lines.extend(other.lines);
        self.short.extend(other.short);
        self.commented.extend(other.commented);
        self.unfilled.extend(other.unfilled);
        self.skipped.extend(other.skipped);
    }
}

impl Columns<'_> {
    /// Reads all that is left of `rows`.
    ///
    /// Pieces are read in parallel, each on the guess that it starts a row. One that starts within a quoted
    /// cell is read again, from where the one before it ended.
    pub fn parse(&self, mut rows: Rows, team: &Team) -> Result<Parsed> {
        let pieces = pieces(rows, team)?;
        let lines = pieces.last().map_or(0, |(last, span)| last.line + count_lines(&rows.text[span.clone()]));
        // A whole row has a byte for each column at least.
        let least_bytes = if self.may_stop_early { 1 } else { rows.cutting.width.max(1) };
        let most_rows = (lines as usize).min(rows.text.len() / least_bytes) + 1;
        // The pieces, and the whole as it grows.
        let bytes = 3.0 * (8.0 * most_rows as f64 * self.chosen.len() as f64 + 8.0 * f64::from(lines));
        memory::require(bytes, "reading the table", "use fewer points, or .npy")?;

        let guesses = team.try_map(&pieces, |(start, span)| Ok(self.parse_piece(*start, span.end)))?;
        let mut all = Parsed::default();
        for ((_, span), guess) in pieces.iter().zip(guesses) {
            team.check()?;
            let (parsed, after) = if span.start == rows.at { guess? } else { self.parse_piece(rows, span.end)? };
            all.append(parsed);
            rows = after;
        }
        Ok(all)
    }

    /// The rows that start before `end`, and what is left.
    fn parse_piece<'a>(&self, mut rows: Rows<'a>, end: usize) -> Result<(Parsed, Rows<'a>)> {
        let mut parsed = Parsed::default();
        let mut row = Row::default();
        while rows.at < end && rows.read(&mut row)? {
            if row.cells.is_empty() {
                parsed.skipped.push(row.line);
                if row.comment.is_some_and(|comment| self.is_run(&rows, comment)) {
                    parsed.commented.push(row.line);
                }
                continue;
            }
            let is_short = !is_whole(&rows, &row);
            if is_short {
                self.require_room_to_stop(&rows, &row)?;
            }
            if rows.line > row.line + 1 {
                self.require_one_run(&rows, &row)?;
            }
            self.require_empty(&row)?;
            if !self.chosen.iter().any(|&column| is_filled(&row, column)) {
                parsed.unfilled.push(row.line);
            } else if is_short {
                parsed.short.push(row.line);
            }
            parsed.values.extend(self.chosen.iter().map(|&column| self.value(&row, column).unwrap_or(f64::NAN)));
            parsed.lines.push(row.line);
        }
        Ok((parsed, rows))
    }

    fn value(&self, row: &Row, column: usize) -> Option<f64> {
        let parse = if column + 1 == row.cells.len() { number::parse_last } else { number::parse };
        parse(&content(row.cells.get(column)?), self.notation)
    }

    /// Whether one line, taken alone, is a whole row with all its values.
    fn is_run<'a>(&self, rows: &Rows<'a>, line: &'a str) -> bool {
        let Ok(row) = rows.row_of(line) else { return false };
        let has_value = |column: &usize| {
            if self.text.contains(column) { is_filled(&row, *column) } else { self.value(&row, *column).is_some() }
        };
        is_whole(rows, &row) && self.chosen.iter().all(has_value)
    }

    fn require_room_to_stop(&self, rows: &Rows, row: &Row) -> Result<()> {
        let (width, found) = (rows.cutting.width, row.cells.len());
        ensure!(
            self.may_stop_early && found < width,
            "line {}: expected {width} values like the rows above, found {found}",
            row.line
        );
        Ok(())
    }

    /// Two ditto marks would join their rows into one.
    fn require_one_run<'a>(&self, rows: &Rows<'a>, row: &Row<'a>) -> Result<()> {
        // Any line of a note may look like a run of text, so there the quote must stand alone.
        let has_numbers = self.text.len() < self.chosen.len();
        let has_ditto = |line: &str| line.split(|letter| rows.is_delimiter(letter)).any(|cell| cell.trim() == "\"");
        let runs = row.text.lines().filter(|line| self.is_run(rows, line) && (has_numbers || has_ditto(line))).count();
        ensure!(runs < 2, "line {}: a quote opens a cell that spans {runs} rows of numbers; remove it", row.line);
        Ok(())
    }

    fn require_empty(&self, row: &Row) -> Result<()> {
        for &column in self.empty {
            ensure!(
                !is_filled(row, column),
                "line {}, column {}: there is a value, but the rows above have none; pick the columns",
                row.line,
                column + 1
            );
        }
        Ok(())
    }
}

fn is_filled(row: &Row, column: usize) -> bool {
    row.cells.get(column).is_some_and(|cell| !content(cell).is_empty())
}

fn is_whole(rows: &Rows, row: &Row) -> bool {
    let width = rows.cutting.width;
    let written = if rows.cutting.delimiter.is_some() { row.written } else { row.cells.len() };
    (row.cells.len()..=written).contains(&width)
}

/// What is left of `rows` in whole lines: a reader at the start of each piece, and its offsets.
fn pieces<'a>(mut rows: Rows<'a>, team: &Team) -> Result<Vec<(Rows<'a>, Range<usize>)>> {
    let bytes = rows.text.as_bytes();
    let mut pieces = Vec::new();
    while rows.at < bytes.len() {
        team.check()?;
        let least = bytes.len().min(rows.at + PIECE);
        let end = bytes[least..].iter().position(|&byte| byte == b'\n').map_or(bytes.len(), |at| least + at + 1);
        pieces.push((rows, rows.at..end));
        rows.line += count_lines(&rows.text[rows.at..end]);
        rows.at = end;
    }
    Ok(pieces)
}
