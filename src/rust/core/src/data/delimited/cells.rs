//! A column of text, and the numbers in it.

use crate::runtime::cancel::stop_if_cancelled;

/// A double holds every whole number of this many digits. Longer ones are identifiers.
const EXACT_DIGITS: usize = 15;

/// The cells of one column, in a single allocation.
#[derive(Debug, Default)]
pub struct Cells {
    text: String,
    ends: Vec<usize>,
}

/// A column with its type. An empty cell is `None`.
#[derive(Debug)]
pub enum Values {
    /// Whole numbers that R's integers hold.
    Integers(Vec<Option<i32>>),
    /// Other plain decimals.
    Numbers(Vec<Option<f64>>),
    /// Anything else, as it was typed.
    Text(Cells),
}

impl Cells {
    pub(super) fn push(&mut self, cell: &str) {
        self.text.push_str(cell);
        self.ends.push(self.text.len());
    }

    /// The cells in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        pieces(&self.text, &self.ends)
    }

    /// Numbers, if every cell is empty or a plain decimal.
    pub fn typed(self) -> Values {
        if self.text.is_empty() {
            return Values::Text(self);
        }
        // R's NA is the lowest integer.
        if let Some(integers) = self.parsed(|cell| cell.parse().ok().filter(|&n| n != i32::MIN)) {
            return Values::Integers(integers);
        }
        self.parsed(|cell| cell.parse().ok()).map_or(Values::Text(self), Values::Numbers)
    }

    fn parsed<T>(&self, parse: impl Fn(&str) -> Option<T>) -> Option<Vec<Option<T>>> {
        let one = |cell: &str| {
            stop_if_cancelled();
            if cell.is_empty() {
                Some(None)
            } else {
                parse(cell).filter(|_| is_plain(cell)).map(Some)
            }
        };
        self.iter().map(one).collect()
    }
}

/// Whether a cell that parses as a number is one: not "inf", and no identifier such as "007".
fn is_plain(cell: &str) -> bool {
    let unsigned = cell.strip_prefix('-').unwrap_or(cell);
    let digits = unsigned.bytes().take_while(u8::is_ascii_digit).count();
    digits == 1 || ((2..=EXACT_DIGITS).contains(&digits) && !unsigned.starts_with('0'))
}

/// The parts of `text` that end at each of `ends`.
pub(super) fn pieces<'a>(
    text: &'a str,
    ends: &'a [usize],
) -> impl ExactSizeIterator<Item = &'a str> {
    (0..ends.len()).map(|index| &text[if index == 0 { 0 } else { ends[index - 1] }..ends[index]])
}
