//! Splitting text into rows of cells.
//!
//! A quote that opens a cell protects delimiters, `#` and line ends. Any other quote is text. A line that
//! starts with `#` is a comment. Within a row, `#` is text up to the table's last column, and from there on
//! it starts a *remark*, whose delimiters do not count.

use std::borrow::Cow;

use crate::{Error, Result};

/// The limits of a row: its bytes, and its cells.
pub const LONGEST_ROW: usize = 1 << 26;
pub const MOST_CELLS: usize = 1 << 22;

/// These are values gone wrong, not comments.
const SPREADSHEET_ERRORS: [&str; 7] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];

/// How a table is cut into cells.
#[derive(Clone, Copy)]
pub struct Cutting<'a> {
    /// `None` is any run of white space.
    pub delimiter: Option<char>,
    /// The number of columns, or more than any row has if that is not known yet.
    pub width: usize,
    /// Cells such as `#1` that start a row, and no comment. They are sorted.
    pub labels: &'a [String],
}

#[derive(Default)]
pub struct Row<'a> {
    /// The number of its first line.
    pub line: u32,
    /// All of it, as it was typed.
    pub text: &'a str,
    /// With their quotes, but with no padding and no empty ones at the end. A comment has none.
    pub cells: Vec<&'a str>,
    /// The cells with the empty ones at the end.
    pub written: usize,
    /// The first cell with a `#` that could start a remark.
    pub hash: Option<usize>,
    /// What follows the `#` of a comment.
    pub comment: Option<&'a str>,
}

/// A cell without its quotes.
pub fn content(cell: &str) -> Cow<'_, str> {
    match cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inside) if inside.contains('"') => inside.trim().replace("\"\"", "\"").into(),
        Some(inside) => inside.trim().into(),
        None => cell.into(),
    }
}

/// The rows of a text, from some line on.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    pub text: &'a str,
    pub cutting: Cutting<'a>,
    /// The offset and the number of the next line.
    pub at: usize,
    pub line: u32,
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str, first_line: u32, cutting: Cutting<'a>) -> Self {
        Self { text, cutting, at: 0, line: first_line }
    }

    /// Moves on to a line that starts a row.
    pub fn seek(&mut self, line: u32) {
        while self.line < line && self.at < self.text.len() {
            self.at = self.line_end(self.at) + 1;
            self.line += 1;
        }
    }

    /// Overwrites `row` with the next one, which may be blank or a comment. Returns whether there was one.
    pub fn read(&mut self, row: &mut Row<'a>) -> Result<bool> {
        let start = self.at;
        if start >= self.text.len() {
            return Ok(false);
        }
        let first_end = self.line_end(start);
        if first_end - start > LONGEST_ROW {
            return Err(self.too_long());
        }
        row.line = self.line;
        row.cells.clear();
        row.hash = None;
        row.comment = self.comment(&self.text[start..first_end]);
        let end = if row.comment.is_some() { first_end } else { self.split(start, first_end, row)? };
        row.text = &self.text[start..end];
        row.written = row.cells.len();
        while row.cells.last().is_some_and(|cell| content(cell).is_empty()) {
            row.cells.pop();
        }
        self.line += 1 + count_lines(&self.text[first_end..end]);
        self.at = end + 1;
        Ok(true)
    }

    /// The first row of another text, cut in the same way.
    pub fn row_of(&self, text: &'a str) -> Result<Row<'a>> {
        let mut row = Row::default();
        Rows::new(text, self.line, self.cutting).read(&mut row)?;
        Ok(row)
    }

    /// The offset of the first line end from `at` on, or that of the text's end.
    fn line_end(&self, at: usize) -> usize {
        self.text[at..].find('\n').map_or(self.text.len(), |length| at + length)
    }

    fn too_long(&self) -> Error {
        Error::TooLarge(format!(
            "line {} is past the limits of a line, 64 MiB and 2^22 cells; put a point on each line, or use .npy",
            self.line
        ))
    }

    pub fn is_delimiter(&self, letter: char) -> bool {
        self.cutting.delimiter.map_or(letter.is_whitespace(), |delimiter| letter == delimiter)
    }

    fn is_padding(&self, letter: char) -> bool {
        letter.is_whitespace() && Some(letter) != self.cutting.delimiter
    }

    /// What follows the `#`, if the line is a comment. After empty cells, a `#` with more cells behind it is text.
    fn comment(&self, line: &'a str) -> Option<&'a str> {
        let filled = line.trim_start_matches(|letter: char| letter.is_whitespace() || self.is_delimiter(letter));
        let comment = filled.strip_prefix('#').filter(|_| !is_spreadsheet_error(filled) && !self.has_label(filled))?;
        let indent = &line[..line.len() - filled.len()];
        let is_cell = self.cutting.delimiter.is_some_and(|mark| indent.contains(mark) && comment.contains(mark));
        (!is_cell).then_some(comment)
    }

    fn has_label(&self, line: &str) -> bool {
        let first = line.split(|letter| self.is_delimiter(letter)).next().unwrap_or(line).trim_end();
        self.cutting.labels.binary_search_by(|label| label.as_str().cmp(first)).is_ok()
    }

    /// Appends the cells of the row at `start`, whose first line ends at `end`. Returns where its last one ends.
    fn split(&self, start: usize, mut end: usize, row: &mut Row<'a>) -> Result<usize> {
        let (text, Cutting { delimiter, width, .. }) = (self.text, self.cutting);
        let mut has_hash = text[start..end].contains('#');
        let mut at = start;
        loop {
            at = end - text[at..end].trim_start_matches(|letter| self.is_padding(letter)).len();
            if at == end && delimiter.is_none() {
                return Ok(end);
            }
            let unquoted = self.past_quotes(at);
            if unquoted > end {
                end = self.line_end(unquoted);
                has_hash = true;
            }
            if end - start > LONGEST_ROW || row.cells.len() == MOST_CELLS {
                return Err(self.too_long());
            }
            let rest = &text[unquoted..end];
            let length = delimiter.map_or_else(|| find_space(rest), |delimiter| rest.find(delimiter));
            let stop = unquoted + length.unwrap_or(rest.len());

            if has_hash && let Some(hash) = find_hash(&text[unquoted..stop]) {
                let column = row.cells.len();
                row.hash.get_or_insert(column);
                if unquoted > at || column >= width {
                    row.cells.push(text[at..unquoted + hash].trim_end());
                    return Ok(end);
                }
                if column + 1 == width {
                    // This may be text after all, so the cell keeps it.
                    let is_filler = |letter: char| letter.is_whitespace() || self.is_delimiter(letter);
                    row.cells.push(text[at..end].trim_end_matches(is_filler));
                    return Ok(end);
                }
            }
            row.cells.push(text[at..stop].trim_end());
            if stop == end {
                return Ok(end);
            }
            at = stop + delimiter.map_or(0, char::len_utf8);
        }
    }

    /// The end of the quoted part of the cell at `start`, or `start` if it has none.
    fn past_quotes(&self, start: usize) -> usize {
        if !self.text[start..].starts_with('"') {
            return start;
        }
        let mut is_open = false;
        let mut spans_lines = false;
        let mut closed_at = start;
        let mut stop = self.text.len();
        for (offset, letter) in self.text[start..].char_indices() {
            if letter == '"' {
                is_open = !is_open;
                closed_at = start + offset + 1;
            } else if is_open && offset <= LONGEST_ROW {
                spans_lines |= letter == '\n';
            } else if is_open || letter == '\n' || letter == '#' || self.is_delimiter(letter) {
                stop = start + offset;
                break;
            }
        }
        // A stray quote must not swallow the lines up to the next one.
        let ends_cleanly = self.text[closed_at..stop].trim().is_empty();
        if is_open || (spans_lines && !ends_cleanly) { start } else { closed_at }
    }
}

/// The line ends in a text.
pub fn count_lines(text: &str) -> u32 {
    text.bytes().filter(|&byte| byte == b'\n').count() as u32
}

fn is_spreadsheet_error(text: &str) -> bool {
    SPREADSHEET_ERRORS.iter().any(|error| text.starts_with(error))
}

/// Skips plain characters as bytes, which is quicker than decoding them.
fn find_space(text: &str) -> Option<usize> {
    let plain = text.bytes().position(|byte| !byte.is_ascii_graphic())?;
    text[plain..].find(char::is_whitespace).map(|rest| plain + rest)
}

fn find_hash(cell: &str) -> Option<usize> {
    cell.match_indices('#').map(|(at, _)| at).find(|&at| !is_spreadsheet_error(&cell[at..]))
}
