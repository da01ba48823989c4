//! The line of progress, for the core's long steps and for R's loops over many short ones.

use std::cell::RefCell;

use extendr_api::prelude::*;

/// Calls of fewer seconds show no progress.
const PATIENCE: f64 = 2.0;

thread_local! {
    static SHOWN: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Shows the time so far, and the share done if it is known. Only R's thread may call it.
pub fn show_progress(seconds: f64, share: Option<f64>) {
    let done = share.map_or("working".into(), |share| format!("{:.0}%", (100.0 * share).floor()));
    let line =
        if seconds < PATIENCE { String::new() } else { format!("spatmmc: {done}, {seconds:.0} s") };
    let previous = SHOWN.replace(line.clone());
    if line != previous {
        reprint!("\r{:width$}\r{line}", "", width = previous.len());
    }
}

pub fn wipe_progress() {
    show_progress(0.0, None);
}
