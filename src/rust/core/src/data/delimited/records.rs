//! The records of a text in one dialect, with a note of quotes that break its rules.

use csv_core::{ReadFieldResult, Reader, ReaderBuilder, Terminator};

use super::layout::Quotes;

/// How a quote is written inside a quoted field.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Quoting {
    /// Twice, as in the standard.
    Doubled,
    /// After a backslash, as R's `write.table()` does.
    Escaped,
    /// Quotes protect nothing, though a pair around a whole field is removed.
    None,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Dialect {
    pub separator: u8,
    pub quoting: Quoting,
    /// Whether a carriage return without a line feed ends a line, or is text.
    pub cr_ends_line: bool,
}

impl Dialect {
    /// Those in which `text` could read differently, the likeliest first.
    pub fn candidates(text: &str, separator: u8, quotes: Quotes) -> Vec<Self> {
        let quotings = [
            (Quoting::Doubled, quotes != Quotes::Text),
            (Quoting::Escaped, quotes != Quotes::Text && text.contains("\\\"")),
            (
                Quoting::None,
                quotes == Quotes::Text || (quotes == Quotes::Guess && text.contains('"')),
            ),
        ];
        let has_lone_cr = text.split('\r').skip(1).any(|rest| !rest.starts_with('\n'));
        let endings = [(false, text.contains('\n') || !has_lone_cr), (true, has_lone_cr)];
        let mut dialects = Vec::new();
        for (quoting, _) in quotings.into_iter().filter(|option| option.1) {
            let usable = endings.into_iter().filter(|option| option.1);
            dialects.extend(usable.map(|(cr_ends_line, _)| Self {
                separator,
                quoting,
                cr_ends_line,
            }));
        }
        dialects
    }
}

/// One row's fields. It is reused from row to row.
#[derive(Default)]
pub(super) struct Record {
    text: String,
    ends: Vec<usize>,
    /// The byte of the whole text at which it starts.
    pub start: usize,
    /// Whether a field holds a line break.
    pub is_tall: bool,
    /// Whether one holds a carriage return that no quotes enclose.
    pub has_bare_cr: bool,
    /// Whether a field starts with a quote, but is not enclosed in quotes.
    pub has_stray: bool,
    /// Whether such a field ran past a separator.
    pub stray_joins_fields: bool,
    /// Whether one ran past the end of its line.
    pub stray_joins_lines: bool,
}

impl Record {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn fields(&self) -> impl Iterator<Item = &str> {
        super::cells::pieces(&self.text, &self.ends)
    }

    fn restart(&mut self, start: usize) {
        let (mut text, mut ends) = (std::mem::take(&mut self.text), std::mem::take(&mut self.ends));
        text.clear();
        ends.clear();
        *self = Self { text, ends, start, ..Self::default() };
    }
}

pub(super) struct Records<'a> {
    text: &'a str,
    at: usize,
    dialect: Dialect,
    reader: Reader,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, dialect: Dialect) -> Self {
        let reader = ReaderBuilder::new()
            .delimiter(dialect.separator)
            .terminator(if dialect.cr_ends_line {
                Terminator::CRLF
            } else {
                Terminator::Any(b'\n')
            })
            .quoting(dialect.quoting != Quoting::None)
            .double_quote(dialect.quoting == Quoting::Doubled)
            .escape((dialect.quoting == Quoting::Escaped).then_some(b'\\'))
            .build();
        Self { text, at: 0, dialect, reader }
    }

    /// Fills `record` with the next one, if there is one. Blank lines are passed over.
    pub fn read(&mut self, record: &mut Record) -> bool {
        // Joined files have a byte-order mark at each header.
        self.skip(|c| matches!(c, ' ' | '\r' | '\n' | '\u{feff}'));
        record.restart(self.at);
        if self.at == self.text.len() {
            return false;
        }
        loop {
            // A quote opens a field even after spaces.
            self.skip(|c| c == ' ');
            let (written, is_last) = self.next_field();
            self.decode(written, record);
            if is_last {
                return true;
            }
        }
    }

    fn skip(&mut self, is_skipped: impl Fn(char) -> bool) {
        self.at = self.text.len() - self.text[self.at..].trim_start_matches(is_skipped).len();
    }

    /// A field as it is written, and whether it ends its record.
    fn next_field(&mut self) -> (&'a str, bool) {
        // The reader's own copy loses stray quotes, so only its boundaries are used.
        let (start, mut unused) = (self.at, [0; 64]);
        while self.at < self.text.len() {
            let (result, read, _) =
                self.reader.read_field(&self.text.as_bytes()[self.at..], &mut unused);
            self.at += read;
            if let ReadFieldResult::Field { record_end } = result {
                return (&self.text[start..self.at - 1], record_end);
            }
        }
        (&self.text[start..], true)
    }

    fn decode(&self, written: &str, record: &mut Record) {
        let field = written.trim_end_matches([' ', '\r']);
        let mark = if self.dialect.quoting == Quoting::Escaped { "\\\"" } else { "\"\"" };
        if let Some(inside) = self.enclosed(field) {
            record.is_tall |= inside.contains(['\n', '\r']);
            for (index, piece) in inside.split(mark).enumerate() {
                record.text.push_str(if index > 0 { "\"" } else { "" });
                record.text.push_str(piece);
            }
        } else {
            record.has_bare_cr |= field.contains('\r');
            record.text.push_str(field);
            if field.starts_with('"') {
                record.has_stray = true;
                record.stray_joins_fields |= field.contains(char::from(self.dialect.separator));
                record.stray_joins_lines |=
                    field.contains('\n') || (self.dialect.cr_ends_line && field.contains('\r'));
            }
        }
        record.ends.push(record.text.len());
    }

    /// What is between the quotes, if `field` is quoted by the dialect's rules.
    fn enclosed<'b>(&self, field: &'b str) -> Option<&'b str> {
        let inside = field.strip_prefix('"')?.strip_suffix('"')?;
        let is_escaped = self.dialect.quoting == Quoting::Escaped;
        let mut bytes = inside.bytes();
        while let Some(byte) = bytes.next() {
            let is_legal = match byte {
                b'\\' if is_escaped => bytes.next().is_some(),
                b'"' => !is_escaped && bytes.next() == Some(b'"'),
                _ => true,
            };
            if !is_legal {
                return None;
            }
        }
        Some(inside)
    }
}
