//! The one way into the core and back: threads, interrupts and failures.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use extendr_api::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use spatmmc_core::numeric::simd::set_simd_enabled;
use spatmmc_core::runtime::cancel::{Cancelled, set_cancelled};
use spatmmc_core::runtime::error::{Error, Result};
use spatmmc_core::runtime::progress::progress;

use crate::console::{show_progress, wipe_progress};
use crate::interrupts::wants_to_stop;
use crate::lists::tagged;

const POLL_INTERVAL: Duration = Duration::from_millis(25);

struct Workers {
    process: u32,
    requested: usize,
    shows_progress: bool,
    pool: Arc<ThreadPool>,
}

static WORKERS: Mutex<Option<Workers>> = Mutex::new(None);

/// Returns a list tagged "value", "error", or "jump" if R is to carry on with an interrupt.
///
/// R raises the condition, because extendr would use the message as a C format string.
pub fn guard<T: Into<Robj>>(body: impl FnOnce() -> Result<T>) -> Robj {
    let error = match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(value)) => return tagged!("value", value = value.into()),
        Err(payload) if payload.is::<Cancelled>() => return tagged!("jump"),
        Ok(Err(error)) => error,
        Err(payload) => Error::new("internal", describe_panic(payload.as_ref())),
    };
    tagged!("error", topic = error.topic, message = error.message)
}

fn describe_panic(payload: &(dyn Any + Send)) -> String {
    let text = payload
        .downcast_ref::<String>()
        .map(String::as_str)
        .or(payload.downcast_ref::<&str>().copied());
    format!("spatmmc met a bug of its own ({}). Please report it.", text.unwrap_or("a panic"))
}

/// As [`compute`], but work that is brief and serial stays on R's thread: waking another would
/// take longer.
pub fn compute_unless<T: Send>(is_brief: bool, work: impl FnOnce() -> T + Send) -> T {
    if is_brief { work() } else { compute(work) }
}

/// Runs `work` on the pool while R's thread watches for interrupts.
pub fn compute<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let mut result = None;
    run_on_pool(Box::new(|| result = Some(work())));
    result.expect("the work either ends or unwinds")
}

/// Not generic, since a copy for each kind of work would add half a megabyte to the package.
fn run_on_pool(work: Box<dyn FnOnce() + Send + '_>) {
    let workers = WORKERS.lock().unwrap_or_else(PoisonError::into_inner);
    let configured = workers.as_ref().expect("R configures the pool before its first call");
    let (pool, shows_progress) = (configured.pool.clone(), configured.shows_progress);
    drop(workers);

    let start = Instant::now();
    let (sender, receiver) = channel();
    let outcome = pool.in_place_scope(|scope| {
        scope.spawn(move |_| drop(sender.send(catch_unwind(AssertUnwindSafe(work)))));
        loop {
            match receiver.recv_timeout(POLL_INTERVAL) {
                Ok(outcome) => return outcome,
                Err(RecvTimeoutError::Timeout) if !wants_to_stop() => {
                    if shows_progress {
                        show_progress(start.elapsed().as_secs_f64(), progress());
                    }
                }
                Err(_) => {
                    set_cancelled(true);
                    return Err(Box::new(Cancelled) as Box<dyn Any + Send>);
                }
            }
        }
    });
    set_cancelled(false);
    if shows_progress {
        wipe_progress();
    }
    outcome.unwrap_or_else(|payload| std::panic::resume_unwind(payload))
}

// Zero threads means one for each available core.
#[extendr]
fn rs_configure(threads: usize, simd: bool, shows_progress: bool) -> Robj {
    guard(|| {
        set_simd_enabled(simd);
        let process = std::process::id();
        let mut workers = WORKERS.lock().unwrap_or_else(PoisonError::into_inner);
        // A forked child inherits the pool but not its threads: it must neither use nor drop it.
        std::mem::forget(workers.take_if(|workers| workers.process != process));
        if workers.as_ref().is_none_or(|workers| workers.requested != threads) {
            let pool = ThreadPoolBuilder::new().num_threads(threads).build().map_err(|cause| {
                Error::new(
                    "threads",
                    format!(
                        "Threads could not start: {cause}. Lower the option `spatmmc.threads`."
                    ),
                )
            })?;
            *workers =
                Some(Workers { process, requested: threads, shows_progress, pool: Arc::new(pool) });
        }
        workers.iter_mut().for_each(|workers| workers.shows_progress = shows_progress);
        Ok(())
    })
}

// Zero seconds wipes the line.
#[extendr]
fn rs_show_progress(seconds: f64, share: Option<f64>) -> Robj {
    guard(|| {
        show_progress(seconds, share);
        Ok(())
    })
}

extendr_module! {
    mod boundary;
    fn rs_configure;
    fn rs_show_progress;
}
