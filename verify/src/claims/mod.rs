//! Kind `claims`: each row is worked out anew from its id and its range, and compared.
//! `docs/claims.md` gives the rows in words.

mod basics;
mod count;
mod disperser;
mod embedding;
mod hash;
mod permutation;
mod ramsey;
mod scope;
mod stages;

use itertools::Itertools;

use crate::certificate::{Certificate, Proved};
use crate::json;
use crate::plan::{Coverage, Progress};
use crate::rejection::{Rejection, ensure, reject, same};
use crate::statement::Domain::{Multisets, UpTo};
use crate::statement::{Claims, Figure, Kind, Recorded, Row};
use count::{Count, Worked};
use scope::{Scope, balls_to_bins, explicit};

const MAX_BYTES: usize = 1 << 20;

/// An id, the parameters of its range, and how to work it out.
type Definition = (&'static str, &'static [&'static str], fn(Scope) -> Worked);

const SIZES: &[&str] = &["w", "t"];
const SEEDS: &[&str] = &["w", "t", "seeds"];
const BINS: &[&str] = &["w", "t", "bins"];

/// In the order that a certificate must keep.
#[rustfmt::skip]
const ROWS: &[Definition] = &[
    ("sorted-cost", SIZES, basics::sorted_cost),
    ("pair-counts", SIZES, basics::pair_counts),
    ("multiset-reduction", SEEDS, basics::multiset_reduction),
    ("remainders", SIZES, permutation::remainders),
    ("move-chance", SIZES, permutation::move_chance),
    ("difference-score", BINS, hash::difference_score),
    ("round-cost", BINS, hash::round_cost),
    ("composition", BINS, hash::composition),
    ("active-bins", &["w", "bins"], hash::active_bins),
    ("halving", SEEDS, stages::halving),
    ("last-round", SEEDS, |s| stages::last_round(s, balls_to_bins, |w, _| w == 1)),
    ("failure-probability", &[], |_| Count::default().with([])),
    ("upper-bound", SEEDS, |s| stages::bound(s, balls_to_bins, Multisets)),
    ("upper-bound-up-to", SEEDS, |s| stages::bound(s, balls_to_bins, UpTo)),
    ("disperser-property", SIZES, disperser::property),
    ("disperser-collisions", SIZES, disperser::collisions),
    ("chain-matches", SIZES, disperser::chain_matches),
    ("explicit-assigns", SIZES, |s| stages::last_round(s, explicit, |_, all_played| all_played)),
    ("explicit-bound", SIZES, |s| stages::bound(s, explicit, Multisets)),
    ("explicit-bound-up-to", SIZES, |s| stages::bound(s, explicit, UpTo)),
    ("clique-cost", SEEDS, ramsey::clique_cost),
    ("ramsey-triangle", &[], ramsey::triangle),
    ("shift-graphs", &[], ramsey::shift_graphs),
    ("ramsey-threshold", &[], ramsey::threshold),
    ("cost-four-needed", &[], ramsey::cost_four_needed),
    ("embedding-lower", SEEDS, embedding::lower),
    ("embedding-upper", SEEDS, embedding::upper),
    ("embedding-bound", SEEDS, embedding::bound),
];

/// Checks a certificate, working out the rows that `pick` chooses out of their number.
pub(crate) fn check(
    certificate: &Certificate,
    pick: impl Fn(usize) -> Vec<usize>,
    progress: &Progress,
) -> Result<(Proved, Coverage), Rejection> {
    let Claims {
        claims: rows,
        verdict,
    } = validate(&certificate.bytes)?;
    let picked = pick(rows.len());
    progress.start(picked.len() as u64);
    for row in picked.iter().map(|&at| &rows[at]) {
        let in_row = |why: Rejection| Rejection::new(why.cause(), format!("row {}: {why}", row.id));
        check_row(row).map_err(in_row)?;
        progress.advance(1);
    }

    let statuses = rows
        .iter()
        .map(|row| &row.status)
        .sorted()
        .dedup_with_count();
    let statuses = statuses
        .map(|(count, status)| format!("{count} {status}"))
        .join(", ");
    let proved = Proved {
        kind: Kind::Claims,
        holds: verdict == Recorded::Holds,
        w: None,
        t: None,
        domain: None,
        lower: None,
        upper: None,
        summary: format!("statements of the paper, each on a finite range: {statuses}"),
    };
    let (ranges, recomputed) = (rows.len(), picked.len());
    let share = recomputed as f64 / ranges as f64;
    Ok((
        proved,
        Coverage {
            ranges,
            recomputed,
            share,
        },
    ))
}

fn check_row(row: &Row) -> Result<(), Rejection> {
    let (_, parameters, work_out) = ROWS[place(row)?];
    let (count, figures) = work_out(Scope::new(&row.range, parameters)?)?;
    same("cases", &row.cases, &count.cases)?;
    same("failures", &row.failures, &count.failures)?;
    same("figures", &row.figures, &figures)
}

/// Parses a certificate, and checks that its statuses and its verdict follow from its figures.
pub(crate) fn validate(bytes: &[u8]) -> Result<Claims, Rejection> {
    ensure!(
        bytes.len() <= MAX_BYTES,
        TooLarge,
        "a certificate of kind `claims` has at most {MAX_BYTES} bytes"
    );
    let claim: Claims = json::parse(bytes)?;
    let places: Vec<usize> = claim.claims.iter().map(place).try_collect()?;
    ensure!(
        !places.is_empty() && places.is_sorted_by(|a, b| a < b),
        Malformed,
        "`claims` must have at least one row, each once, in the documented order"
    );
    for (row, place) in claim.claims.iter().zip(places) {
        Scope::new(&row.range, ROWS[place].1)?;
        let status = if row.failures > 0 {
            "refuted"
        } else if row.cases == 0 {
            "out-of-reach"
        } else if row.figures.get("informative") == Some(&Some(Figure::Count(0))) {
            "vacuous"
        } else {
            "confirmed"
        };
        same(&format!("{}.status", row.id), row.status.as_str(), status)?;
    }
    let holds = claim.claims.iter().all(|row| row.failures == 0);
    same("verdict", &claim.verdict, &Recorded::when(holds))?;
    Ok(claim)
}

fn place(row: &Row) -> Result<usize, Rejection> {
    match ROWS.iter().position(|(id, ..)| *id == row.id) {
        Some(place) => Ok(place),
        None => reject!(Malformed, "unknown row `{}`", row.id),
    }
}
