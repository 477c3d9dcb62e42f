//! Kind `optimum`.

use crate::certificate::{Certificate, Proved};
use crate::plan::Progress;
use crate::rejection::{Rejection, reject};

/// The checks that need nothing but the bytes.
pub(crate) fn validate(_bytes: &[u8]) -> Result<(), Rejection> {
    reject!(Malformed, "this checker cannot check kind `optimum`");
}

/// Checks a certificate: all of it if `whole`, otherwise only what is quick.
pub(crate) fn check(
    _certificate: &Certificate,
    _whole: bool,
    _progress: &Progress,
) -> Result<Proved, Rejection> {
    reject!(Malformed, "this checker cannot check kind `optimum`");
}
