//! Leads from a certificate to the check of its kind.

use sha2::{Digest, Sha256};

use crate::certificate::{self, Certificate};
use crate::plan::{Coverage, Plan, Progress};
use crate::proved::Proved;
use crate::rejection::Rejection;
use crate::statement::Kind;
use crate::{claims, cliques, distortion, fleet, membership, optimum, search, signature, sweep};

type Checked = Result<(Proved, Coverage), Rejection>;

/// Chooses the ranges to recompute, out of their number.
type Pick<'a> = &'a dyn Fn(usize) -> Vec<usize>;

enum Check {
    InRanges(fn(&Certificate, Pick, &Progress) -> Checked),
    /// A kind that cannot be cut up is one range: recomputed whole, or not at all.
    Whole(fn(&Certificate, bool, &Progress) -> Result<Proved, Rejection>),
}

type Validate = fn(&[u8]) -> Result<(), Rejection>;

/// Each kind's check, and the part of it that needs nothing but the bytes.
#[rustfmt::skip]
fn checks_of(kind: Kind) -> (Check, Validate) {
    use Check::{InRanges, Whole};
    match kind {
        Kind::Sweep => (InRanges(sweep::check), |b| sweep::validate(b).map(drop)),
        Kind::Cliques => (Whole(cliques::check), |b| cliques::validate(b).map(drop)),
        Kind::Distortion => (InRanges(distortion::check), |b| distortion::validate(b).map(drop)),
        Kind::Claims => (InRanges(claims::check), |b| claims::validate(b).map(drop)),
        Kind::Optimum => (Whole(optimum::check), |b| optimum::validate(b).map(drop)),
        Kind::Membership => (Whole(membership::check), |b| membership::validate(b).map(drop)),
        Kind::Fleet => (Whole(fleet::check), |b| fleet::validate(b).map(drop)),
        Kind::Search => (Whole(search::check), |b| search::validate(b).map(drop)),
    }
}

/// Checks the form and the witnesses, and recomputes the ranges that `plan` picks. The claim is
/// proved only under [`Plan::Full`], or by all the shards together.
pub(crate) fn check(certificate: &Certificate, plan: Plan, progress: &Progress) -> Checked {
    // Every shard sees the same bytes, however it came by the file.
    let hash = Sha256::digest(&certificate.bytes);
    let offset = u32::from_le_bytes([hash[0], hash[1], hash[2], hash[3]]);
    let pick = |ranges| plan.pick(ranges, offset);
    match checks_of(certificate.kind).0 {
        Check::InRanges(check) => check(certificate, &pick, progress),
        Check::Whole(check) => {
            let whole = !pick(1).is_empty();
            let proved = check(certificate, whole, progress)?;
            Ok((proved, Coverage::of_one_range(whole)))
        }
    }
}

/// The checks that need nothing but the bytes.
pub(crate) fn validate(bytes: &[u8]) -> Result<(), Rejection> {
    let (kind, signer) = certificate::header(bytes)?;
    signature::public_key(&signer)?;
    checks_of(certificate::kind_named(&kind)?).1(bytes)
}
