//! What the caller says of a text.

/// What a double quote means.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Quotes {
    /// Whatever makes the table regular.
    Guess,
    /// It encloses a field, even one whose lines look like rows.
    Enclose,
    /// It never joins fields or lines.
    Text,
}

/// What is known of a text before it is read. Its first record is the header.
#[derive(Debug, Clone, Copy)]
pub struct TextLayout {
    /// An ASCII character.
    pub separator: u8,
    /// The two columns of coordinates, by which a row is recognised.
    pub coordinates: [usize; 2],
    /// What a double quote means.
    pub quotes: Quotes,
    /// The lines of the file above the text, for messages.
    pub lines_above: usize,
}
