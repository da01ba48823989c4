//! Tables in delimited text, read so that no line goes missing.
//!
//! csv-core splits the fields. Like any parser, it lets one stray quote take the following rows
//! into a single field. So each record is audited ([`audit`]), and a text that is irregular in
//! one dialect is tried in the others. If none gives a regular table, the error names the line.
//! Time and memory are linear in the text.

mod audit;
mod cells;
mod layout;
mod records;

pub use cells::{Cells, Values};
pub use layout::{Quotes, TextLayout};

use crate::runtime::cancel::stop_if_cancelled;
use crate::runtime::error::{Error, Result};
use crate::runtime::memory::check_memory;
use audit::{Fault, audit};
use records::{Dialect, Quoting, Record, Records};

/// Two readings of the text, its cells' offsets and its numbers, and R's copy of them.
const BYTES_PER_BYTE: f64 = 8.0;

/// A table, and an account of what was odd in it. Rows count from 1.
#[derive(Debug, Default)]
pub struct TextTable {
    /// The names of the columns.
    pub header: Vec<String>,
    /// A cell for each row, in each column.
    pub columns: Vec<Cells>,
    /// The rows that were padded to the header's width.
    pub short_rows: Vec<usize>,
    /// The rows that take more than one line.
    pub tall_rows: Vec<usize>,
    /// The rows in which a field starts with a quote that was kept as text.
    pub stray_rows: Vec<usize>,
    /// How far the text is from its dialect.
    oddities: usize,
}

impl TextTable {
    /// Reads `text` in the dialect that suits it best.
    pub fn read(text: &str, layout: TextLayout) -> Result<Self> {
        check_memory(BYTES_PER_BYTE * text.len() as f64, "Split `file`.")?;
        // Some old programs end a file with Ctrl-Z.
        let text = text.trim_end_matches('\u{1a}');
        let (mut best, mut farthest) = (None::<Self>, None::<Refusal>);
        for dialect in Dialect::candidates(text, layout.separator, layout.quotes) {
            match Self::read_as(text, dialect, layout) {
                Ok(table) if table.oddities == 0 => return Ok(table),
                Ok(table) => {
                    best = best.filter(|best| best.oddities <= table.oddities).or(Some(table))
                }
                // Another dialect might read it, but only the user can say which is right.
                Err(refusal @ Refusal { fault: Fault::HiddenRows, .. }) => {
                    return Err(refusal.explain(text, layout));
                }
                Err(refusal) if refusal.fault == Fault::Ragged => {}
                Err(refusal) => {
                    farthest = farthest.filter(|known| known.at >= refusal.at).or(Some(refusal));
                }
            }
        }
        best.ok_or_else(|| farthest.expect("a quoted dialect is tried").explain(text, layout))
    }

    fn read_as(
        text: &str,
        dialect: Dialect,
        layout: TextLayout,
    ) -> std::result::Result<Self, Refusal> {
        let (mut records, mut record) = (Records::new(text, dialect), Record::default());
        let (mut table, mut row) = (Self::default(), 0);
        while records.read(&mut record) {
            stop_if_cancelled();
            if row == 0 {
                table.header = record.fields().map(String::from).collect();
                table.columns.resize_with(record.len(), Cells::default);
            }
            audit(&record, row == 0, table.header.len(), dialect, layout)
                .map_err(|fault| Refusal { fault, row, at: record.start })?;
            if row > 0 {
                table.add(&record, row, dialect);
            }
            row += 1;
        }
        Ok(table)
    }

    fn add(&mut self, record: &Record, row: usize, dialect: Dialect) {
        let fields = record.fields().chain(std::iter::repeat(""));
        self.columns.iter_mut().zip(fields).for_each(|(cells, field)| cells.push(field));
        let is_short = record.len() < self.header.len();
        let lists = [&mut self.short_rows, &mut self.tall_rows, &mut self.stray_rows];
        for (rows, is_listed) in lists.into_iter().zip([is_short, record.is_tall, record.has_stray])
        {
            rows.extend(is_listed.then_some(row));
        }
        // Where quotes are text, a stray one is no surprise.
        let has_surprise = record.has_stray && dialect.quoting != Quoting::None;
        self.oddities += usize::from(is_short || has_surprise);
    }
}

/// The fields of one line, with its quotes taken as text if they do not close.
pub fn split_line(line: &str, separator: u8) -> Vec<String> {
    let mut record = Record::default();
    for quoting in [Quoting::Doubled, Quoting::None] {
        Records::new(line, Dialect { separator, quoting, cr_ends_line: false }).read(&mut record);
        if !record.has_stray {
            break;
        }
    }
    record.fields().map(String::from).collect()
}

/// Why a dialect fails, in which row, and at which byte that row starts.
struct Refusal {
    fault: Fault,
    row: usize,
    at: usize,
}

impl Refusal {
    fn explain(&self, text: &str, layout: TextLayout) -> Error {
        let before = &text[..self.at];
        let breaks = before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        let line = layout.lines_above + breaks + 1;
        let row = match self.row {
            0 => format!("The header (line {line})"),
            row => format!("Data row {row} (line {line})"),
        };
        let complaint = match self.fault {
            Fault::OpenQuote => {
                "has a quote that is not closed, and would hide what follows. Close it, or double \
                 it."
            }
            Fault::HiddenRows => {
                "has a quote that closes on a later line, and the lines between look like rows. If \
                 they are, give `quote = \"\"`; if they are one field, give `quote = '\"'`."
            }
            Fault::TooWide | Fault::Ragged => {
                "has more fields than the header, so its columns cannot be trusted. Quote the \
                 fields that hold the separator, and double any quotes inside them."
            }
        };
        Error::new("file", format!("{row} of `file` {complaint}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read_with(text: &str, quotes: Quotes) -> Result<TextTable> {
        let layout = TextLayout { separator: b',', coordinates: [0, 1], quotes, lines_above: 2 };
        TextTable::read(text, layout)
    }

    fn notes(text: &str, quotes: Quotes) -> Vec<String> {
        read_with(text, quotes).unwrap().columns[2].iter().map(String::from).collect()
    }

    #[test]
    fn each_dialect_gives_the_text_that_was_meant() {
        let cases = [
            ("x,y,n\n1,2,\"a,\"\"b\"\"\"\n3,4, \"c\nd\" \n", ["a,\"b\"", "c\nd"]),
            ("x,y,n\r\n1,2,\"5\\\"\"\r\n\r\n3,4,\"c,d\"", ["5\"", "c,d"]),
            ("x,y,n\n1,2,\"open\n3,4,\"Old\" mill\n", ["\"open", "\"Old\" mill"]),
            ("x,y,n\n1,2,\"a,b\"\n3,4,\"Old\" mill\n", ["a,b", "\"Old\" mill"]),
            ("x,y,n\r1,2,\"a\nb\"\r3,4,c\r", ["a\nb", "c"]),
            ("x,y,n\n1,2,a\rb\n3,4,c\n\u{1a}", ["a\rb", "c"]),
            ("x,y,n\n1,2,a\r3,4,c\n", ["a", "c"]),
        ];
        for (text, expected) in cases {
            assert_eq!(notes(text, Quotes::Guess), expected, "{text:?}");
        }
    }

    #[test]
    fn rows_between_two_quotes_are_the_users_choice() {
        let text = "x,y,n\n0,0,z\n1,2,\"a\n3,4,b\n5,6,7\"\n";
        let refusal = read_with(text, Quotes::Guess).unwrap_err().message;
        assert!(refusal.starts_with("Data row 2 (line 5)") && refusal.contains("look like rows"));
        assert_eq!(notes(text, Quotes::Text), ["z", "\"a", "b", "7\""]);
        assert_eq!(notes(text, Quotes::Enclose), ["z", "a\n3,4,b\n5,6,7"]);
    }

    #[test]
    fn odd_rows_are_listed_and_irregular_ones_refused() {
        let table =
            read_with("x,y,n\n1,2\n3,4,\"a\nb\"\n5,6,\"c\"d\n7,8,e,,\n", Quotes::Guess).unwrap();
        assert_eq!([table.short_rows, table.tall_rows, table.stray_rows], [[1], [2], [3]]);
        let refusal = |text: &str| read_with(text, Quotes::Guess).unwrap_err().message;
        assert!(refusal("x,y,n\n1,2,a\n3,4,b,c\n").contains("row 2 (line 5) of `file` has more"));
        assert!(
            refusal("x,y,n\n1,2,\"a,b\"\n3,4,\"c\n5,6,d\n")
                .contains("row 2 (line 5) of `file` has a quote")
        );
    }
}
