//! The R binding: convert the arguments, call the core, convert the result.
//!
//! R has checked every argument by the time it arrives, in one of the [`lists`]. Each function
//! returns through [`boundary::guard`].

mod bandwidth;
mod boundary;
mod censored;
mod composition;
mod console;
mod contrast;
mod curves;
mod delimited;
mod estimators;
mod field;
mod geometry;
mod inspection;
mod intensity;
mod interrupts;
mod lists;
mod maps;
mod models;
mod pattern;
mod resampling;
mod sampler;
mod simulation;
mod snapping;
mod space_time;
mod study;

use extendr_api::prelude::*;

extendr_module! {
    mod spatmmc;
    use bandwidth;
    use boundary;
    use censored;
    use contrast;
    use curves;
    use delimited;
    use composition;
    use field;
    use maps;
    use inspection;
    use intensity;
    use models;
    use pattern;
    use resampling;
    use sampler;
    use simulation;
    use snapping;
    use space_time;
    use study;
}
