//! What each kind of certificate claims. The rest of the crate only decides whether it is true.
//!
//! There are workers 1..w and tasks 1..t. A *state* is a collection of tasks that the [`Domain`]
//! allows. A *function* gives each state an *assignment*: a task for each worker, or 0 for idle.
//! The assignment is *full* when workers 1..|T| hold exactly the tasks of the state T and the
//! others are idle. The *cost* of a pair of adjacent states is the number of workers whose entry
//! differs. s(w, t) is the least, over the functions that assign every multiset in full, of the
//! greatest cost of a pair.
//!
//! The structs below are the files' fields, apart from `format`, `kind` and `signer`. "First"
//! refers to the order in `problem.rs`.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::decimal::Decimal;

/// Which states there are, and which of them are adjacent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Domain {
    /// Multisets of w tasks, adjacent when one task is replaced.
    Multisets,
    /// Sets of w tasks, adjacent when one task is replaced.
    Sets,
    /// Multisets of 0 to w tasks, adjacent when one task is replaced, added or removed.
    UpTo,
}

/// The kinds of certificate that can be checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// One function has a given switching cost.
    Sweep,
    /// One function has so many monochromatic cliques.
    Cliques,
    /// One function, as an embedding, stretches distances by ratios between two extremes.
    Distortion,
    /// Statements, the paper's or this project's own, are true or false on finite ranges.
    Claims,
    /// The least switching cost of any function lies between two bounds.
    Optimum,
    /// One function moves so many slots when a backend is lost, and is so far from even loads.
    Membership,
    /// The same with replicas, zones, eligibility, changing weights or a second function.
    Fleet,
    /// One function's switching cost lies between that of a pair and the bound of a theorem.
    Search,
}

/// Kind `sweep`: "`function` has exactly these figures, over every state and every pair".
///
/// If it is fully assigning, the least cost on `domain` is thus at most `switching_cost`.
#[derive(Serialize, Deserialize)]
pub(crate) struct Sweep {
    pub function: FunctionName,
    pub w: u64,
    pub t: u64,
    pub domain: Domain,
    /// How many states there are, and how many unordered pairs of adjacent states.
    pub states: u64,
    pub pairs: u64,
    /// Whether every state is assigned in full, how many are not, and the first of those.
    pub fully_assigning: bool,
    pub failing_states: u64,
    pub failure: Option<Assigned>,
    /// The greatest cost of a pair, or 0 if there is no pair.
    pub switching_cost: u64,
    /// How many pairs have cost 0, 1, ..., w.
    pub histogram: Vec<u64>,
    /// The first pair whose cost is `switching_cost`.
    pub witness: Option<Pair>,
    /// `verdict` is `holds` just when the function is fully assigning and within `max_cost`.
    pub max_cost: Option<u64>,
    pub verdict: Recorded,
    /// The same counts for each range of cores, so that a range can be checked alone.
    pub ranges: Vec<Summary>,
}

/// The counts of one range of cores. The histogram has no trailing zeros.
#[derive(Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Summary {
    pub states: u64,
    pub failing_states: u64,
    pub histogram: Vec<u64>,
}

/// Kind `search`: "the construction `function` has a switching cost from `lower` to `upper`".
///
/// It `holds` only if a theorem says that the function is fully assigning, and `upper` is within
/// `max_cost`, or is `lower` where there is no bound. This bounds no s(w, t) from below.
#[derive(Serialize, Deserialize)]
pub(crate) struct Searched {
    pub function: FunctionName,
    pub w: u64,
    pub t: u64,
    pub domain: Domain,
    /// The cost of `witness`, or 0 without one.
    pub lower: u64,
    /// What the theorems in `search.rs` give.
    pub upper: u64,
    /// Any adjacent pair.
    pub witness: Option<Pair>,
    /// Any state that is not fully assigned. With one, or `lower` over `max_cost`, it is `violated`.
    pub failure: Option<Assigned>,
    pub max_cost: Option<u64>,
    pub verdict: Recorded,
}

/// Kind `cliques`: "this search of `function`'s sets of w tasks has exactly these counts".
///
/// A fully assigned set's *colour* is, for each worker, the place of its task in the set. A
/// *candidate* is a set of w + 1 tasks. It is a *shift edge* if its first w and its last w tasks
/// have the same colour, and a *clique* if all its subsets of w tasks do. This bounds no s(w, t).
#[derive(Serialize, Deserialize)]
pub(crate) struct Cliques {
    pub function: FunctionName,
    pub w: u64,
    pub t: u64,
    /// The domain that the function is built for.
    pub domain: Domain,
    pub search: Search,
    pub candidates: u64,
    pub cliques: u64,
    pub shift_edges: u64,
    /// How many sets met by the search are not fully assigned, and the first. With none it `holds`.
    pub failing_states: u64,
    pub failure: Option<Assigned>,
    /// The first clique.
    pub witness: Option<Clique>,
    pub verdict: Recorded,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Search {
    /// Every candidate.
    All,
    /// The candidates up to and including the first clique, or all if there is none.
    First,
}

/// A clique and its colour, with its first w tasks in `from` and its last w in `to`.
#[derive(PartialEq, Serialize, Deserialize)]
pub(crate) struct Clique {
    pub tasks: Vec<u32>,
    pub colour: Vec<u32>,
    pub from: Assigned,
    pub to: Assigned,
}

/// Kind `distortion`: "over all pairs of different states, adjacent or not, `moved / distance` is
/// least first at `least` and greatest first at `greatest`".
#[derive(Serialize, Deserialize)]
pub(crate) struct Distortion {
    pub function: FunctionName,
    pub w: u64,
    pub t: u64,
    pub domain: Domain,
    /// How many states there are, and how many pairs of them.
    pub vectors: u64,
    pub pairs: u64,
    /// How many states are not fully assigned, and the first. With none it `holds`.
    pub failing_states: u64,
    pub failure: Option<Assigned>,
    pub least: Option<Stretch>,
    pub greatest: Option<Stretch>,
    pub verdict: Recorded,
}

/// Two states at this l1 `distance`, whose assignments differ at `moved` workers. `from` is the
/// earlier state. Pairs are ordered by `to`, then by `from`.
#[derive(Serialize, Deserialize)]
pub(crate) struct Stretch {
    pub moved: u64,
    pub distance: u64,
    pub from: Assigned,
    pub to: Assigned,
}

/// Kind `claims`: "each of these statements, tried on every case of its range, fails exactly so
/// often". It `holds` if none ever fails. `claims/` defines each row, and says whether it is the
/// paper's or rests on this project's own choices; none looks past its range.
#[derive(Serialize, Deserialize)]
pub(crate) struct Claims {
    pub claims: Vec<Row>,
    pub verdict: Recorded,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Row {
    pub id: String,
    pub range: BTreeMap<String, u64>,
    pub cases: u64,
    pub failures: u64,
    pub figures: BTreeMap<String, Option<Figure>>,
    /// `refuted` if a case fails, else `out-of-reach` if there is no case, else `vacuous` if the
    /// figure `informative` is 0, else `confirmed`.
    pub status: String,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "a figure must be a count, a fraction or null")]
pub(crate) enum Figure {
    Count(u64),
    /// In lowest terms.
    Fraction([u64; 2]),
}

/// Kind `membership`: "`function` has exactly these figures, over every state and every pair".
///
/// Here a *state* is a set of at least `min_live` live backends out of 1..=`backends`. Its *answer*
/// is the owner of each slot, with 0 for no backend, and *fails* if an owner is not live. A *pair*
/// is a state and that state less one backend. "First" refers to the order in `membership/mod.rs`.
#[derive(Serialize, Deserialize)]
pub(crate) struct Membership {
    /// A construction assigns the live backends' quotas, as `membership/shares.rs` defines them.
    pub function: FunctionName,
    pub slots: u64,
    pub backends: u64,
    /// What the signer calls the backends. Nothing is claimed of it.
    pub names: Option<Vec<String>>,
    /// A backend's *share* is `slots` times its weight over the live backends' total weight.
    pub weights: Vec<u64>,
    pub min_live: u64,
    pub states: u64,
    pub pairs: u64,
    /// How many states fail, and the first, at its first such slot.
    pub failing_states: u64,
    pub failure: Option<DeadOwner>,
    /// The most slots whose owner differs in a pair, or 0 if there is no pair.
    pub moved: u64,
    /// The same for the slots that the lost backend did not own, and the sum over all pairs.
    pub excess: u64,
    pub total_excess: u64,
    /// The most that a live backend's load is over its share rounded up, or under it rounded down.
    pub imbalance: u64,
    /// The first pair, or state and backend, with each of those greatest figures.
    pub moved_witness: Option<Loss>,
    pub excess_witness: Option<Loss>,
    pub imbalance_witness: Load,
    /// The figures for each number of live backends, from all of them down to `min_live`.
    pub by_live: Vec<ByLive>,
    /// `verdict` is `holds` just when no state fails, and both figures are within these bounds.
    pub max_excess: Option<u64>,
    pub max_imbalance: Option<u64>,
    pub verdict: Recorded,
}

/// Counts, greatest figures and sums, over the states with so many `live` backends and the pairs
/// whose larger state they are. A state's imbalance is the greatest of its backends'.
#[derive(PartialEq, Serialize, Deserialize)]
pub(crate) struct ByLive {
    pub live: u64,
    pub states: u64,
    pub pairs: u64,
    pub failing_states: u64,
    pub moved: u64,
    pub excess: u64,
    pub imbalance: u64,
    pub total_moved: u64,
    pub total_excess: u64,
    pub total_imbalance: u64,
}

/// "In this state, this slot has this owner, which is not live."
#[derive(PartialEq, Serialize, Deserialize)]
pub(crate) struct DeadOwner {
    pub live: Vec<u32>,
    pub slot: u32,
    pub owner: u32,
}

/// A pair: its larger state, and the backend that is lost.
#[derive(PartialEq, Serialize, Deserialize)]
pub(crate) struct Loss {
    pub live: Vec<u32>,
    pub lost: u32,
}

/// "In this state, this backend owns so many slots."
#[derive(PartialEq, Serialize, Deserialize)]
pub(crate) struct Load {
    pub live: Vec<u32>,
    pub backend: u32,
    pub load: u64,
}

/// Kind `fleet`: "`function` has exactly these figures, over every state and every pair".
///
/// Here a *state* is at most `max_down` changes that leave `min_live` backends live. Its *answer*
/// lists the owners of each of the `slots` keys. A *pair* is two states, the second with one more
/// change. Under `lose_zones`, the loss of a zone that leaves `min_live` is a state too, and is
/// paired with the whole fleet. A backend is *able* to own a key if it is live and eligible.
/// "First" refers to the order in `fleet/states.rs`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Fleet {
    pub function: FunctionName,
    pub slots: u64,
    pub backends: u64,
    /// What the signer calls the backends and the keys. Nothing is claimed of it.
    pub names: Option<Vec<String>>,
    pub keys: Option<Vec<String>>,
    pub weights: Vec<Decimal>,
    pub zones: Option<Vec<Option<String>>>,
    /// Without it, every backend is eligible for every key.
    pub eligible: Option<Eligible>,
    pub replicas: u64,
    pub spread: bool,
    /// The factors that a change may have, besides 0.
    pub reweight: Vec<Decimal>,
    pub min_live: u64,
    pub max_down: u64,
    pub lose_zones: bool,
    pub states: u64,
    pub pairs: u64,
    /// How many states break a [`Rule`], and the first, at its first such key.
    pub failing_states: u64,
    pub failure: Option<Broken>,
    /// The most that a pair moves, or 0 if there is no pair. For each key, count the owners that
    /// it has only in the state where the changed backends weigh more.
    pub moved: u64,
    /// The same without the changed backends, and the sum over all pairs.
    pub excess: u64,
    pub total_excess: u64,
    /// As in kind `membership`, by each state's weights. There is none with replicas or `eligible`.
    pub imbalance: Option<u64>,
    /// In a state that does not fail, move a key from an owner a to an able backend c that is no
    /// owner, and under `spread` leave no fewer zones. This is the greatest ratio of a's load per
    /// weight to c's after such a move, rounded up to hundredths and kept from 1 to 10^12.
    pub skew: Decimal,
    /// The most keys of a state whose list of owners is not that in `against`.
    pub differing: Option<u64>,
    /// The first pair or state with each greatest figure. A skew of 1 or no differing key has none.
    pub moved_witness: Option<Step>,
    pub excess_witness: Option<Step>,
    pub imbalance_witness: Option<FleetLoad>,
    pub skew_witness: Option<Handover>,
    pub differing_witness: Option<Differing>,
    /// A second table. Nothing is claimed of where either came from.
    pub against: Option<Attachment>,
    /// The signer says that it tested walks of so many steps. That is not part of the claim.
    pub tested_history: Option<u64>,
    /// `verdict` is `holds` just when no state fails, and the figures are within these bounds.
    pub max_excess: Option<u64>,
    pub max_imbalance: Option<u64>,
    pub max_skew: Option<Decimal>,
    pub max_differing: Option<u64>,
    pub verdict: Recorded,
}

/// A backend, and the factor on its weight: 0 if it is down.
pub(crate) type Change = (u32, Decimal);

/// The backends that are eligible for key k are `sets[of[k - 1]]`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Eligible {
    pub sets: Vec<Vec<u32>>,
    pub of: Vec<usize>,
}

/// How a key's owners can be wrong.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Rule {
    /// One is not able.
    Unable,
    /// One is named twice.
    Twice,
    /// They are not `replicas` many, or all the able backends if those are fewer.
    Count,
    /// Under `spread`: not in `replicas` zones, or all with an able backend if those are fewer.
    Zones,
}

/// "In this state, this is the first rule that this key breaks."
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Broken {
    pub state: Vec<Change>,
    pub key: u64,
    pub rule: Rule,
}

/// A pair of a fleet.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Step {
    pub from: Vec<Change>,
    pub to: Vec<Change>,
}

/// "In this state, this backend is the first with the imbalance, and owns so many keys."
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct FleetLoad {
    pub state: Vec<Change>,
    pub backend: u32,
    pub load: u64,
}

/// "In this state, moving this key from `owner` to `other` gives the skew." Any such move will do.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Handover {
    pub state: Vec<Change>,
    pub key: u64,
    pub owner: u16,
    pub other: u16,
}

/// "In this state, this is the first key on which the two tables differ."
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Differing {
    pub state: Vec<Change>,
    pub key: u64,
}

// Kind `optimum`: "on `domain`, every fully assigning function has a switching cost of at least
// `lower`, and some fully assigning function has one of at most `upper`".
//
// `upper` is the cost of a stored table, or the trivial bound. `lower` is trivial, or rests on a
// stored proof that no function costs less, at this size or at one that bounds it from below. The
// checker builds the formula that the proof refutes. The fields are in `optimum/mod.rs`.

/// "The function gives this assignment to the state with these tasks."
#[derive(PartialEq, Serialize, Deserialize)]
pub(crate) struct Assigned {
    pub tasks: Vec<u32>,
    pub assignment: Vec<u32>,
}

/// Two states with their assignments.
#[derive(PartialEq, Serialize, Deserialize)]
pub(crate) struct Pair {
    pub from: Assigned,
    pub to: Assigned,
}

/// The verdict that a certificate records.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Recorded {
    Holds,
    Violated,
    /// Only a search can be neither.
    Inconclusive,
}

impl Recorded {
    pub(crate) fn when(holds: bool) -> Self {
        if holds { Self::Holds } else { Self::Violated }
    }
}

/// A construction with its parameters, or a stored table. `function/` defines each.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FunctionName {
    /// The construction's name, as `--algo` takes it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub algo: Option<String>,
    /// Its seed, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seed: Option<u64>,
    /// For `balls-to-bins`, the factor on the rounds in a stage.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub c: Option<u64>,
    /// For `balls-to-bins` without `c`, the number of bins in each round.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bins: Option<Vec<u64>>,
    /// The table, if the function is no construction.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub table: Option<Attachment>,
}

/// "The file of this name, in the certificate's own folder, has this SHA-256."
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Attachment {
    /// The name.
    pub file: String,
    /// The hash, in lower-case hex.
    pub sha256: String,
}
