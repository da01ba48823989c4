//! Delimited text.

use extendr_api::prelude::*;
use rayon::prelude::*;
use spatmmc_core::data::delimited::{Cells, Quotes, TextLayout, TextTable, Values, split_line};
use spatmmc_core::runtime::error::Result;

use crate::boundary::{compute, guard};
use crate::lists::{Fields, FromR, list_to_r, mismatch, read, tagged};

const QUOTES: [(&str, Quotes); 3] =
    [("guess", Quotes::Guess), ("enclose", Quotes::Enclose), ("text", Quotes::Text)];

fn utf8(bytes: &Robj) -> Result<&str> {
    bytes
        .as_raw_slice()
        .and_then(|bytes| std::str::from_utf8(bytes).ok())
        .ok_or_else(|| mismatch("text"))
}

impl FromR for TextLayout {
    const TYPE: &'static str = "layout";

    fn from_r(fields: &Fields) -> Result<Self> {
        Ok(Self {
            separator: separator(&fields.scalar::<String>("separator")?)?,
            coordinates: fields.indices("coordinates")?.try_into().map_err(|_| mismatch("pair"))?,
            quotes: fields.choice("quotes", &QUOTES)?,
            lines_above: fields.scalar("lines_above")?,
        })
    }
}

fn separator(text: &str) -> Result<u8> {
    if let &[byte] = text.as_bytes() { Ok(byte) } else { Err(mismatch("separator")) }
}

#[extendr]
fn rs_read_delimited(bytes: Robj, layout: Robj) -> Robj {
    guard(|| {
        let (text, layout) = (utf8(&bytes)?, read(&layout)?);
        let table = compute(|| TextTable::read(text, layout))?;
        let columns = compute(|| table.columns.into_par_iter().map(Cells::typed).collect());
        let rows = |rows: Vec<usize>| rows.into_iter().map(|row| row as f64).collect_robj();
        Ok(tagged!(
            "table",
            header = table.header,
            columns = list_to_r(columns, values_to_r)?,
            short = rows(table.short_rows),
            tall = rows(table.tall_rows),
            stray = rows(table.stray_rows)
        ))
    })
}

fn values_to_r(values: Values) -> Robj {
    match values {
        Values::Integers(integers) => integers.into_iter().collect_robj(),
        Values::Numbers(numbers) => numbers.into_iter().collect_robj(),
        Values::Text(cells) => cells.iter().collect_robj(),
    }
}

// The fields of each line of `bytes`, which has line feeds only.
#[extendr]
fn rs_split_lines(bytes: Robj, between: &str) -> Robj {
    guard(|| {
        let separator = separator(between)?;
        let lines = utf8(&bytes)?.split('\n').collect();
        list_to_r(lines, |line| split_line(line, separator).into())
    })
}

extendr_module! {
    mod delimited;
    fn rs_read_delimited;
    fn rs_split_lines;
}
