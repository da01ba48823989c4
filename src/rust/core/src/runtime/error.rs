//! Failures that only the core can detect.

use std::fmt;

/// A failure, worded for the user: the cause, then the remedy.
#[derive(Debug, Clone, PartialEq)]
pub struct Error {
    /// What is at fault, such as `"window"`. R makes it the condition's subclass.
    pub topic: &'static str,
    /// The text to show.
    pub message: String,
}

/// The result of a fallible computation.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// An error about `topic`.
    pub fn new(topic: &'static str, message: impl Into<String>) -> Self {
        Self { topic, message: message.into() }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
