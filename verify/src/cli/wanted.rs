//! The flags that ask for one result to be among the certificates.

use crate::proved::Proved;
use crate::statement::Kind;

const DOMAINS: [&str; 3] = ["multisets", "sets", "up-to"];
const ALGOS: [&str; 5] = [
    "sorted",
    "random-permutation",
    "balls-to-bins",
    "disperser",
    "greedy",
];
const OF_MEMBERSHIP: [&str; 5] = [
    "slots",
    "backends",
    "min_live",
    "max_excess",
    "max_imbalance",
];

#[derive(Clone, Debug, clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Exit with 1 unless a result that is checked in full has")]
pub(super) struct Wanted {
    /// So many workers
    #[arg(long, short)]
    w: Option<u32>,
    /// So many tasks
    #[arg(long, short)]
    t: Option<u32>,
    /// This domain: multisets, sets or up-to
    #[arg(long, value_parser = DOMAINS, hide_possible_values = true)]
    #[arg(conflicts_with_all = OF_MEMBERSHIP)]
    domain: Option<String>,
    /// This construction, such as balls-to-bins
    #[arg(long, value_name = "NAME", value_parser = ALGOS, hide_possible_values = true)]
    algo: Option<String>,
    /// This seed
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// A switching cost of at most K
    #[arg(long, value_name = "K", conflicts_with_all = OF_MEMBERSHIP)]
    max_cost: Option<u64>,
    /// Membership: so many slots
    #[arg(long, value_name = "W", conflicts_with = "w")]
    slots: Option<u32>,
    /// Membership: so many backends
    #[arg(long, value_name = "T", conflicts_with = "t")]
    backends: Option<u32>,
    /// Membership: every state with M or more live
    #[arg(long, value_name = "M")]
    min_live: Option<u64>,
    /// Membership: an excess of at most K
    #[arg(long, value_name = "K")]
    max_excess: Option<u64>,
    /// Membership: an imbalance of at most K
    #[arg(long, value_name = "K")]
    max_imbalance: Option<u64>,
}

/// The flag as it was typed, if it was.
fn flag(name: &str, value: &Option<impl ToString>) -> Option<String> {
    let value = value.as_ref()?.to_string();
    Some(format!("--{name} {value}"))
}

impl Wanted {
    fn membership_flags(&self) -> impl Iterator<Item = String> {
        let flags = [
            flag("slots", &self.slots),
            flag("backends", &self.backends),
            flag("min-live", &self.min_live),
            flag("max-excess", &self.max_excess),
            flag("max-imbalance", &self.max_imbalance),
        ];
        flags.into_iter().flatten()
    }

    /// The flags that were given. With none, nothing is wanted.
    pub fn flags(&self) -> Vec<String> {
        let flags = [
            flag("w", &self.w),
            flag("t", &self.t),
            flag("domain", &self.domain),
            flag("algo", &self.algo),
            flag("seed", &self.seed),
            flag("max-cost", &self.max_cost),
        ];
        let flags = flags.into_iter().flatten();
        flags.chain(self.membership_flags()).collect()
    }

    /// The kind that is wanted, and its name in a sentence.
    pub fn kind(&self) -> (Kind, &'static str) {
        match self.membership_flags().next() {
            Some(_) => (Kind::Membership, "membership result"),
            None => (Kind::Sweep, "sweep"),
        }
    }

    /// Whether this is the result that is wanted. It must have been checked in full.
    pub fn is_met_by(&self, proved: &Proved) -> bool {
        fn equal<T: PartialEq>(wanted: Option<T>, found: Option<T>) -> bool {
            wanted.is_none() || wanted == found
        }
        fn at_most(wanted: Option<u64>, found: Option<impl Into<u64>>) -> bool {
            wanted.is_none_or(|most| found.is_some_and(|found| found.into() <= most))
        }
        let function = proved.function.clone().unwrap_or_default();
        proved.holds
            && proved.kind == self.kind().0
            && equal(self.w.or(self.slots), proved.w)
            && equal(self.t.or(self.backends), proved.t)
            && equal(self.domain.clone(), proved.domain.map(|d| d.to_string()))
            && equal(self.algo.clone(), function.algo)
            && equal(self.seed, function.seed)
            && at_most(self.max_cost, proved.switching_cost)
            && at_most(self.min_live, proved.min_live)
            && at_most(self.max_excess, proved.excess)
            && at_most(self.max_imbalance, proved.imbalance)
    }
}
