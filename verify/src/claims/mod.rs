//! Kind `claims`: each row is worked out anew from its id and its range, and compared.
//! `docs/reference/claims.md` gives the rows in words.

mod basics;
mod costs;
mod count;
mod disperser;
mod embedding;
mod hash;
mod network;
mod permutation;
mod ramsey;
mod scope;
mod stages;
mod union_bound;

use itertools::Itertools;

use crate::certificate::Certificate;
use crate::function::network::merge;
use crate::json;
use crate::plan::{Coverage, Progress};
use crate::proved::Proved;
use crate::rejection::{Rejection, ensure, reject, same};
use crate::statement::Domain::{Multisets, UpTo};
use crate::statement::{Claims, Figure, Kind, Recorded, Row};
use About::{Paper, Project};
use count::{Count, Worked};
pub use scope::MAX_PARAMETER;
use scope::{Scope, balls_to_bins, explicit};

const MAX_BYTES: usize = 1 << 20;

/// Whose statement a row is.
#[derive(Clone, Copy, PartialEq)]
enum About {
    Paper,
    /// It rests on seeds, rounding, a disperser or numbers that the paper does not give, so a
    /// failure says nothing against the paper.
    Project,
}

/// An id, whose it is, the parameters of its range, and how to work it out.
type Definition = (&'static str, About, Parameters, fn(Scope) -> Worked);
type Parameters = &'static [&'static str];

const SIZES: Parameters = &["w", "t"];
const SEEDS: Parameters = &["w", "t", "seeds"];
const BINS: Parameters = &["w", "t", "bins"];

/// In the order that a certificate must keep.
#[rustfmt::skip]
const ROWS: &[Definition] = &[
    ("sorted-cost", Paper, SIZES, basics::sorted_cost),
    ("pair-counts", Paper, SIZES, basics::pair_counts),
    ("multiset-reduction", Paper, SEEDS, basics::multiset_reduction),
    ("remainders", Paper, SIZES, permutation::remainders),
    ("move-chance", Paper, SIZES, permutation::move_chance),
    ("difference-score", Paper, BINS, hash::difference_score),
    ("round-cost", Paper, BINS, hash::round_cost),
    ("composition", Paper, BINS, hash::composition),
    ("active-bins", Paper, &["w", "bins"], hash::active_bins),
    ("halving", Project, SEEDS, stages::halving),
    ("last-round", Project, SEEDS, stages::last_round),
    ("failure-probability", Paper, &[], |_| Count::default().with([])),
    ("upper-bound", Project, SEEDS, |s| stages::bound(s, balls_to_bins, Multisets)),
    ("upper-bound-up-to", Project, SEEDS, |s| stages::bound(s, balls_to_bins, UpTo)),
    ("disperser-property", Project, SIZES, disperser::property),
    ("disperser-collisions", Project, SIZES, disperser::collisions),
    ("chain-matches", Project, SIZES, disperser::chain_matches),
    ("explicit-assigns", Project, SIZES, stages::explicit_assigns),
    ("explicit-bound", Project, SIZES, |s| stages::bound(s, explicit, Multisets)),
    ("explicit-bound-up-to", Project, SIZES, |s| stages::bound(s, explicit, UpTo)),
    ("clique-cost", Paper, SEEDS, ramsey::clique_cost),
    ("ramsey-triangle", Paper, &[], ramsey::triangle),
    ("shift-graphs", Project, &[], ramsey::shift_graphs),
    ("ramsey-threshold", Paper, &[], ramsey::threshold),
    ("cost-four-needed", Paper, &[], ramsey::cost_four_needed),
    ("embedding-lower", Paper, SEEDS, embedding::lower),
    ("embedding-upper", Paper, SEEDS, embedding::upper),
    ("embedding-bound", Project, SEEDS, embedding::bound),
    ("two-a-round", Project, &["w", "t", "bins", "seeds"], |s| costs::a_round(s, 2)),
    ("union-bound", Project, SIZES, union_bound::union_bound),
    ("network-merges", Project, &["w"], |s| network::merges(s, merge)),
    ("network-bound", Project, SIZES, costs::network),
];

/// Checks a certificate, working out the rows that `pick` chooses out of their number.
pub(crate) fn check(
    certificate: &Certificate,
    pick: &dyn Fn(usize) -> Vec<usize>,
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

    let proved = Proved {
        holds: verdict == Recorded::Holds,
        ..Proved::new(Kind::Claims, summary(&rows))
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

/// Counts the statuses of the paper's rows and of the project's apart.
fn summary(rows: &[Row]) -> String {
    let part = |(about, whose)| {
        let is_meant = |row: &&Row| place(row).is_ok_and(|place| ROWS[place].1 == about);
        let statuses = rows.iter().filter(is_meant).map(|row| &row.status);
        let counts = statuses.sorted().dedup_with_count();
        let counts = counts.map(|(n, status)| format!("{n} {status}")).join(", ");
        (!counts.is_empty()).then(|| format!("{whose}: {counts}"))
    };
    let parts = [
        (Paper, "statements of the paper"),
        (Project, "this project's own statements"),
    ];
    let parts = parts.into_iter().filter_map(part).join("; ");
    format!("on finite ranges, {parts}")
}

fn check_row(row: &Row) -> Result<(), Rejection> {
    let (.., parameters, work_out) = ROWS[place(row)?];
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
        Scope::new(&row.range, ROWS[place].2)?;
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
