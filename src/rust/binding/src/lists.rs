//! The lists that cross between R and Rust.
//!
//! Each has a `tag`, "type" or "type/variant". R builds them by `core_list()`, which has their
//! fields, and each type has one reader here: its [`FromR`]. They are never saved.

use extendr_api::prelude::*;
use spatmmc_core::numeric::random::Seed;
use spatmmc_core::runtime::error::{Error, Result};
use spatmmc_core::runtime::memory::check_memory;

use crate::interrupts::allow_interrupt;

/// A list for R, with its tag and its named fields.
macro_rules! tagged {
    ($tag:literal $(, $name:ident = $value:expr)*) => {
        Robj::from(list!(tag = $tag $(, $name = $value)*))
    };
}
pub(crate) use tagged;

/// What a tagged list stands for.
pub trait FromR: Sized {
    /// The tag, up to any slash.
    const TYPE: &'static str;

    fn from_r(fields: &Fields) -> Result<Self>;
}

/// Converts a list, which must have the tag of a `T`.
pub fn read<T: FromR>(list: &Robj) -> Result<T> {
    T::from_r(&Fields::new(list, T::TYPE)?)
}

/// Converts each element of a plain list.
pub fn read_each<T: FromR>(lists: &Robj) -> Result<Vec<T>> {
    lists.as_list().ok_or_else(|| mismatch(T::TYPE))?.values().map(|list| read(&list)).collect()
}

/// A wrong tag or field is a bug in the R code, not bad input.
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
pub fn check_room_for(numbers: usize) -> Result<()> {
    check_memory(24.0 * numbers as f64, "Use fewer points or pixels.")
}

/// R has no integer that is wide enough.
pub fn seed(number: f64) -> Seed {
    Seed(number as i64 as u64)
}

/// The fields of a list whose type has been checked.
pub struct Fields {
    list: List,
    names: Vec<&'static str>,
    tag: String,
}

impl Fields {
    pub fn new(list: &Robj, wanted: &str) -> Result<Self> {
        let list = list.as_list().ok_or_else(|| mismatch(wanted))?;
        let names = list.names().into_iter().flatten().collect();
        let mut fields = Self { list, names, tag: String::new() };
        fields.tag = fields.scalar("tag")?;
        if fields.tag.split('/').next() == Some(wanted) {
            Ok(fields)
        } else {
            Err(mismatch(wanted))
        }
    }

    /// The tag, after its slash.
    pub fn variant(&self) -> &str {
        self.tag.split_once('/').map_or("", |parts| parts.1)
    }

    /// What `read` makes of the object behind an external pointer.
    pub fn handle<T: 'static, U>(&self, name: &str, read: impl FnOnce(&T) -> U) -> Result<U> {
        let handle = self.get(name)?;
        let pointer: &ExternalPtr<T> = (&handle).try_into().map_err(|_| mismatch(name))?;
        Ok(read(pointer.try_addr().map_err(|_| mismatch(name))?))
    }

    pub fn unknown_variant<T>(&self) -> Result<T> {
        Err(mismatch(&self.tag))
    }

    /// A field must be there, even if it is empty.
    pub fn get(&self, name: &str) -> Result<Robj> {
        let index = self.names.iter().position(|&key| key == name);
        index.and_then(|index| self.list.elt(index).ok()).ok_or_else(|| mismatch(name))
    }

    /// Reads a field that may be empty with one of the other methods.
    pub fn optional<T>(&self, name: &str, read: fn(&Self, &str) -> Result<T>) -> Result<Option<T>> {
        if self.get(name)?.len() == 0 { Ok(None) } else { read(self, name).map(Some) }
    }

    pub fn child<T: FromR>(&self, name: &str) -> Result<T> {
        read(&self.get(name)?)
    }

    pub fn children<T: FromR>(&self, name: &str) -> Result<Vec<T>> {
        read_each(&self.get(name)?)
    }

    pub fn scalar<T: TryFrom<Robj>>(&self, name: &str) -> Result<T> {
        T::try_from(self.get(name)?).map_err(|_| mismatch(name))
    }

    pub fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        let values = self.get(name)?;
        check_room_for(values.len())?;
        Ok(numbers(&values, name)?.to_vec())
    }

    pub fn strings(&self, name: &str) -> Result<Vec<String>> {
        self.get(name)?.as_string_vector().ok_or_else(|| mismatch(name))
    }

    pub fn pair(&self, name: &str) -> Result<[f64; 2]> {
        numbers(&self.get(name)?, name)?.try_into().map_err(|_| mismatch(name))
    }

    pub fn flags(&self, name: &str) -> Result<Vec<bool>> {
        let flags = self.get(name)?;
        let flags = flags.as_logical_slice().ok_or_else(|| mismatch(name))?;
        Ok(flags.iter().map(Rbool::is_true).collect())
    }

    /// R's indices, from 1, as Rust's.
    pub fn indices(&self, name: &str) -> Result<Vec<usize>> {
        let indices = self.get(name)?;
        let indices = indices.as_integer_slice().ok_or_else(|| mismatch(name))?;
        let from_0 = |&index: &i32| (index > 0).then(|| index as usize - 1);
        indices.iter().map(from_0).collect::<Option<_>>().ok_or_else(|| mismatch(name))
    }

    /// The value in `table` that the string in this field names.
    pub fn choice<T: Copy>(&self, name: &str, table: &[(&str, T)]) -> Result<T> {
        let key: String = self.scalar(name)?;
        table.iter().find(|entry| entry.0 == key).map(|entry| entry.1).ok_or_else(|| mismatch(name))
    }
}

pub fn indices_to_r(indices: impl IntoIterator<Item = usize>) -> Robj {
    indices.into_iter().map(|index| index as i32 + 1).collect_robj()
}

/// For one of many results, where the others still count.
pub fn failure_to_r(error: Error) -> Robj {
    tagged!("failure", reason = error.message)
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
