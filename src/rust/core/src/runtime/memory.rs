//! Asking for memory ahead of a large job, since an allocation that fails would end the process.

use std::hint::black_box;

use crate::runtime::error::{Error, Result};

/// Smaller jobs are not worth the question.
const NOTABLE: f64 = 1.6e7;

/// Fails unless the system would grant about this many bytes now. They are not touched.
pub fn check_memory(bytes: f64, remedy: &str) -> Result<()> {
    if bytes < NOTABLE || black_box(&mut Vec::<u8>::new()).try_reserve_exact(bytes as usize).is_ok()
    {
        return Ok(());
    }
    Err(Error::new(
        "memory",
        format!(
            "This needs about {:.0} MB of memory, which is not available. {remedy}",
            bytes / 1e6
        ),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn refuses_only_what_no_system_has() {
        assert!(check_memory(2e7, "").is_ok());
        assert_eq!(check_memory(1e18, "").unwrap_err().topic, "memory");
    }
}
