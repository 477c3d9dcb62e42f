//! Checks the certificates that `wta-verify` writes, using none of its code.
//!
//! To audit this crate, start from `statement.rs`, which says what each kind of certificate
//! claims, and go on to `kinds.rs`, which leads to the check of each kind.
//!
//! ```no_run
//! use std::path::Path;
//!
//! let keys = wta_check::TrustedKeys::read(Path::new("certificates/trusted-keys"))?;
//! for path in wta_check::certificates_in(Path::new("certificates"))? {
//!     let proved = wta_check::check(&path, Some(&keys))?;
//!     println!("{}: {}", path.display(), proved.summary);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[cfg(feature = "cli")]
mod atlas;
mod attachment;
mod batch;
mod bounds;
mod certificate;
mod claims;
#[cfg(feature = "cli")]
pub mod cli;
mod cliques;
mod decimal;
mod distortion;
mod files;
mod fleet;
mod fraction;
mod function;
mod json;
mod kinds;
#[doc(hidden)]
pub mod limits;
mod membership;
mod minisign;
#[doc(hidden)]
pub mod optimum;
mod order;
mod plan;
mod problem;
mod proved;
mod rejection;
mod search;
mod signature;
mod statement;
mod sweep;
mod table;
mod tally;

use std::path::Path;

#[doc(hidden)]
pub use certificate::{Signed, signed};
pub use files::certificates_in;
pub use proved::Proved;
pub use rejection::{Cause, Rejection};
pub use signature::TrustedKeys;
pub use statement::{Attachment, Domain, FunctionName, Kind};

/// Checks one certificate in full, on the current rayon pool, and returns what it proves.
///
/// With `trusted` keys, any other signer is rejected. A certificate that truly records a
/// violation, or an inconclusive search, is not rejected: see [`Proved::holds`].
pub fn check(path: &Path, trusted: Option<&TrustedKeys>) -> Result<Proved, Rejection> {
    let certificate = certificate::Certificate::open(path, trusted)?;
    let (proved, _) = kinds::check(&certificate, plan::Plan::Full, &plan::Progress::default())?;
    Ok(proved)
}

/// For tests: the assignment that `network` gives these ascending tasks, out of 1..=`t`.
#[doc(hidden)]
pub fn network(t: u32, tasks: &[u32]) -> Vec<u32> {
    function::network::list(function::network::lg(t.into()), tasks)
}

/// For fuzzers: parses and validates a certificate's bytes, with no signature, attachment or
/// recomputation. Success proves nothing.
#[doc(hidden)]
pub fn validate(bytes: &[u8]) -> Result<(), Rejection> {
    kinds::validate(bytes)
}
