//! Between R's lists and vectors and the core's types.

use extendr_api::prelude::*;
use spatmmc_core::{Error, Pixels, Point, Raster, Rect, Result, Seed, check_memory};

use crate::boundary::allow_interrupt;

/// A named R list. A missing or mistyped field is a bug in the R code, not bad input.
pub struct Fields {
    list: List,
    names: Vec<&'static str>,
}

pub fn mismatch(what: &str) -> Error {
    Error::new(
        "internal",
        format!("spatmmc passed an invalid `{what}` to its core. Please report it."),
    )
}

pub fn numbers<'a>(value: &'a Robj, what: &str) -> Result<&'a [f64]> {
    if value.len() == 0 { Ok(&[]) } else { value.as_real_slice().ok_or_else(|| mismatch(what)) }
}

/// Allows for the copy, and for what the core computes from it.
fn check_room_for(numbers: usize) -> Result<()> {
    check_memory(24.0 * numbers as f64, "Use fewer points or pixels.")
}

impl Fields {
    pub fn new(list: &Robj) -> Result<Self> {
        let list = list.as_list().ok_or_else(|| mismatch("list"))?;
        Ok(Self { names: list.names().into_iter().flatten().collect(), list })
    }

    /// `None` if the field is absent or NULL.
    pub fn optional(&self, name: &str) -> Option<Robj> {
        let mut found = self.names.iter().enumerate().filter(|&(_, &key)| key == name);
        found.find_map(|(index, _)| self.list.elt(index).ok().filter(|value| !value.is_null()))
    }

    pub fn get(&self, name: &str) -> Result<Robj> {
        self.optional(name).ok_or_else(|| mismatch(name))
    }

    pub fn child(&self, name: &str) -> Result<Self> {
        Self::new(&self.get(name)?)
    }

    pub fn flags(&self, name: &str) -> Result<Vec<bool>> {
        let flags = self.get(name)?;
        Ok(flags
            .as_logical_slice()
            .ok_or_else(|| mismatch(name))?
            .iter()
            .map(Rbool::is_true)
            .collect())
    }

    /// R's indices, from 1, as Rust's.
    pub fn indices(&self, name: &str) -> Result<Vec<usize>> {
        let indices = self.get(name)?;
        Ok(indices
            .as_integer_slice()
            .ok_or_else(|| mismatch(name))?
            .iter()
            .map(|&index| index as usize - 1)
            .collect())
    }

    pub fn seed(&self) -> Result<Seed> {
        Ok(Seed(self.scalar::<f64>("seed")? as i64 as u64))
    }

    pub fn scalar<T: TryFrom<Robj>>(&self, name: &str) -> Result<T> {
        T::try_from(self.get(name)?).map_err(|_| mismatch(name))
    }

    pub fn optional_number(&self, name: &str) -> Option<f64> {
        self.optional(name).and_then(|value| value.as_real())
    }

    pub fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        let values = self.get(name)?;
        check_room_for(values.len())?;
        Ok(numbers(&values, name)?.to_vec())
    }

    pub fn pair(&self, name: &str) -> Result<[f64; 2]> {
        self.numbers(name)?.try_into().map_err(|_| mismatch(name))
    }

    /// The value in `table` that the string in this field names.
    pub fn choice<T: Copy>(&self, name: &str, table: &[(&str, T)]) -> Result<T> {
        let key: String = self.scalar(name)?;
        table.iter().find(|entry| entry.0 == key).map(|entry| entry.1).ok_or_else(|| mismatch(name))
    }

    /// Converts each element of a list of lists.
    pub fn each<T>(&self, name: &str, convert: impl Fn(&Self) -> Result<T>) -> Result<Vec<T>> {
        self.child(name)?.list.values().map(|item| convert(&Self::new(&item)?)).collect()
    }

    /// The fields `x` and `y`.
    pub fn points(&self) -> Result<Vec<Point>> {
        let (x, y) = (self.get("x")?, self.get("y")?);
        check_room_for(2 * x.len())?;
        Ok(points(numbers(&x, "x")?, numbers(&y, "y")?).collect())
    }

    /// The fields `xrange` and `yrange`.
    pub fn rect(&self) -> Result<Rect> {
        Ok(Rect::new(self.pair("xrange")?, self.pair("yrange")?))
    }

    /// What `raster_for_core()` returns.
    pub fn raster(&self) -> Result<Raster> {
        let (values, rows) = (self.numbers("values")?, self.scalar("rows")?);
        Ok(Raster::new(Pixels { bounds: self.rect()?, columns: values.len() / rows, rows }, values))
    }
}

pub fn points_to_r(points: &[Point]) -> List {
    list!(
        x = points.iter().map(|p| p.x).collect_robj(),
        y = points.iter().map(|p| p.y).collect_robj()
    )
}

/// One element at a time: extendr slows badly while it protects very many.
pub fn list_to_r<T>(items: Vec<T>, convert: impl Fn(T) -> Robj) -> Result<List> {
    let mut list = List::new(items.len());
    for (index, item) in items.into_iter().enumerate() {
        allow_interrupt();
        list.set_elt(index, convert(item)).map_err(|_| mismatch("list"))?;
    }
    Ok(list)
}

pub fn raster_to_r(raster: &Raster) -> Robj {
    let Pixels { bounds: Rect { min, max }, rows, .. } = raster.pixels();
    list!(
        xrange = [min.x, max.x],
        yrange = [min.y, max.y],
        rows = rows as f64,
        values = raster.values()
    )
    .into()
}

pub fn points<'a>(x: &'a [f64], y: &'a [f64]) -> impl Iterator<Item = Point> + Send + 'a {
    x.iter().zip(y).map(|(&x, &y)| Point::new(x, y))
}
