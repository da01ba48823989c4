//! Whether a record can be taken as exactly one row of the table.

use super::layout::{Quotes, TextLayout};
use super::records::{Dialect, Quoting, Record};

/// Why it cannot.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Fault {
    /// A stray quote joins lines or fields.
    OpenQuote,
    /// A properly quoted field holds lines that look like rows.
    HiddenRows,
    /// It has text beyond the last column.
    TooWide,
    /// Ignoring the quotes was only a guess, and it does not give the header's width.
    Ragged,
}

pub(super) fn audit(
    record: &Record,
    is_header: bool,
    width: usize,
    dialect: Dialect,
    layout: TextLayout,
) -> Result<(), Fault> {
    let is_short = record.len() < width;
    let is_wide =
        record.len() > width && record.fields().skip(width).any(|field| !field.is_empty());
    // The header sets the width, so nothing else would show that it ran on into the rows.
    let header_runs_on = is_header && record.has_bare_cr;
    let is_guess = dialect.quoting == Quoting::None && layout.quotes == Quotes::Guess;
    if is_guess && (is_short || is_wide || header_runs_on) {
        Err(Fault::Ragged)
    } else if record.stray_joins_lines || (record.stray_joins_fields && (is_short || is_header)) {
        Err(Fault::OpenQuote)
    } else if is_wide || header_runs_on {
        Err(Fault::TooWide)
    } else if record.is_tall && layout.quotes == Quotes::Guess && hides_rows(record, width, layout)
    {
        Err(Fault::HiddenRows)
    } else {
        Ok(())
    }
}

/// Whether a record would give more rows, or another place, if its line breaks were not quoted.
fn hides_rows(record: &Record, width: usize, layout: TextLayout) -> bool {
    let mut lines = vec![Vec::new()];
    for field in record.fields() {
        let is_tall = field.contains(['\n', '\r']);
        for (index, piece) in field.split(['\n', '\r']).enumerate() {
            if index > 0 {
                lines.push(Vec::new());
            }
            let line = lines.last_mut().expect("there is a first line");
            line.extend(piece.split(|c| is_tall && c == char::from(layout.separator)));
        }
    }
    let is_row = |line: &[&str]| {
        let could_be_missing = |cell: &str| line.len() >= width && is_no_value(cell);
        place(line, layout)
            .into_iter()
            .all(|cell| cell.is_some_and(|cell| is_number(cell) || could_be_missing(cell)))
    };
    let whole: Vec<&str> = record.fields().collect();
    let rows: Vec<_> = lines.iter().filter(|line| is_row(line)).collect();
    rows.len() > usize::from(is_row(&whole))
        || rows.iter().any(|row| row.len() == width && place(row, layout) != place(&whole, layout))
}

fn place<'a>(line: &[&'a str], layout: TextLayout) -> [Option<&'a str>; 2] {
    layout.coordinates.map(|column| line.get(column).map(|cell| cell.trim()))
}

/// Generous, since a coordinate may have a decimal comma, a degree sign or quotes.
fn is_number(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit())
        && !cell.contains(|c: char| c.is_alphabetic() && !matches!(c, 'e' | 'E'))
}

fn is_no_value(cell: &str) -> bool {
    let letters: String = cell.chars().filter(|c| c.is_alphanumeric()).collect();
    ["", "na", "nan", "null", "none"].contains(&letters.to_lowercase().as_str())
}
