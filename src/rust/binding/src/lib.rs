//! The R binding: convert the arguments, call the core, convert the result.
//!
//! R has checked every argument by the time it arrives. Each function returns through
//! [`boundary::guard`].

mod boundary;
mod convert;
mod fitting;
mod inspection;
mod intensity;
mod pattern;
mod simulation;
mod snapping;

use extendr_api::prelude::*;

extendr_module! {
    mod spatmmc;
    use boundary;
    use fitting;
    use inspection;
    use intensity;
    use pattern;
    use simulation;
    use snapping;
}
