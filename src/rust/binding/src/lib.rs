//! The R binding: convert the arguments, call the core, convert the result.
//!
//! R has checked every argument by the time it arrives. Each function returns through
//! [`boundary::guard`].

mod bandwidth;
mod boundary;
mod console;
mod convert;
mod delimited;
mod fitting;
mod inspection;
mod intensity;
mod models;
mod pattern;
mod resampling;
mod simulation;
mod snapping;
mod study;
mod window;

use extendr_api::prelude::*;

extendr_module! {
    mod spatmmc;
    use bandwidth;
    use boundary;
    use console;
    use delimited;
    use fitting;
    use inspection;
    use intensity;
    use models;
    use pattern;
    use resampling;
    use simulation;
    use snapping;
    use study;
}
