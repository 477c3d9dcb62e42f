//! The flags that ask for one result to be among the certificates.

use std::fmt::Display;

use itertools::Itertools;

use super::values::{Backends, List, backends, numbers, sha256};
use crate::function::ALGOS;
use crate::proved::Proved;
use crate::rejection::printable;
use crate::statement::{FunctionName, Kind};

const DOMAINS: [&str; 3] = ["multisets", "sets", "up-to"];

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
    domain: Option<String>,
    /// This construction, such as balls-to-bins
    #[arg(long, value_name = "NAME", value_parser = ALGOS, hide_possible_values = true)]
    algo: Option<String>,
    /// This seed
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// This c of balls-to-bins
    #[arg(long, value_name = "N", conflicts_with = "bins")]
    c: Option<u64>,
    /// These bins in the rounds of balls-to-bins
    #[arg(long, value_name = "LIST", value_parser = numbers)]
    bins: Option<List<u64>>,
    /// A stored table with this SHA-256
    #[arg(long, value_name = "HASH", value_parser = sha256)]
    #[arg(conflicts_with_all = ["algo", "seed", "c", "bins"])]
    table_sha256: Option<String>,
    /// A switching cost of at most K
    #[arg(long, value_name = "K")]
    max_cost: Option<u64>,
    /// Membership: so many slots
    #[arg(long, value_name = "W", conflicts_with = "w")]
    slots: Option<u32>,
    /// Membership: so many backends, or these in order
    #[arg(long, value_name = "T|NAMES", value_parser = backends, conflicts_with = "t")]
    backends: Option<Backends>,
    /// Membership: these weights, such as 1,1,2
    #[arg(long, value_name = "LIST", value_parser = numbers)]
    weights: Option<List<u64>>,
    /// Membership: every state with M or more live
    #[arg(long, value_name = "M")]
    min_live: Option<u64>,
    /// Membership: a pair, and an excess of at most K
    #[arg(long, value_name = "K")]
    max_excess: Option<u64>,
    /// Membership: an imbalance of at most K
    #[arg(long, value_name = "K")]
    max_imbalance: Option<u64>,
}

/// A flag that was given.
struct Requirement<'a> {
    flag: &'static str,
    value: String,
    /// The only kind that has what it asks about, if there is just one.
    kind: Option<Kind>,
    is_met: Box<dyn Fn(&Proved) -> bool + 'a>,
}

fn require<'a, T: Display>(
    flag: &'static str,
    given: &'a Option<T>,
    kind: Option<Kind>,
    is_met: fn(&T, &Proved) -> bool,
) -> Option<Requirement<'a>> {
    given.as_ref().map(|value| Requirement {
        flag,
        value: printable(&value.to_string()),
        kind,
        is_met: Box::new(move |proved| is_met(value, proved)),
    })
}

fn at_most(found: Option<impl Into<u64>>, most: &u64) -> bool {
    found.is_some_and(|found| found.into() <= *most)
}

impl Wanted {
    /// What each flag means. All else about the flags follows from this list.
    #[rustfmt::skip]
    fn requirements(&self) -> impl Iterator<Item = Requirement<'_>> {
        let (any, sweep, membership) = (None, Some(Kind::Sweep), Some(Kind::Membership));
        fn function(proved: &Proved) -> FunctionName {
            proved.function.clone().unwrap_or_default()
        }
        [
            require("--w", &self.w, any, |&w, p| p.w == Some(w)),
            require("--t", &self.t, any, |&t, p| p.t == Some(t)),
            require("--domain", &self.domain, sweep, |name, p| {
                p.domain.is_some_and(|domain| domain.to_string() == *name)
            }),
            require("--algo", &self.algo, any, |algo, p| function(p).algo.as_ref() == Some(algo)),
            require("--seed", &self.seed, any, |&seed, p| function(p).seed == Some(seed)),
            require("--c", &self.c, any, |&c, p| function(p).c == Some(c)),
            require("--bins", &self.bins, any, |k, p| function(p).bins.as_ref() == Some(&k.0)),
            require("--table-sha256", &self.table_sha256, any, |hash, p| {
                function(p).table.is_some_and(|table| table.sha256 == *hash)
            }),
            require("--max-cost", &self.max_cost, sweep, |k, p| at_most(p.switching_cost, k)),
            require("--slots", &self.slots, membership, |&w, p| p.w == Some(w)),
            require("--backends", &self.backends, membership, Backends::are_those_of),
            require("--weights", &self.weights, membership, |weights, p| {
                p.weights.as_ref() == Some(&weights.0)
            }),
            require("--min-live", &self.min_live, membership, |m, p| at_most(p.min_live, m)),
            // With no pair, every function has an excess of 0.
            require("--max-excess", &self.max_excess, membership, |k, p| {
                p.pairs > Some(0) && at_most(p.excess, k)
            }),
            require("--max-imbalance", &self.max_imbalance, membership, |k, p| {
                at_most(p.imbalance, k)
            }),
        ]
        .into_iter()
        .flatten()
    }

    /// Refuses flags that nothing could match together.
    pub fn validate(&self) -> Result<(), String> {
        let of_a_kind = self.requirements().filter(|given| given.kind.is_some());
        if let Some((a, b)) = of_a_kind.unique_by(|given| given.kind).next_tuple() {
            let (a, b) = (a.flag, b.flag);
            return Err(format!("{a} cannot be used with {b}: no result has both"));
        }
        let backends = self.backends.as_ref().map(Backends::count).or(self.t);
        match backends.zip(self.weights.as_ref().map(|list| list.0.len())) {
            Some((backends, given)) if backends as usize != given => Err(format!(
                "each of the {backends} backends needs a weight, and --weights has {given}"
            )),
            _ => Ok(()),
        }
    }

    /// The flags that were given. With none, nothing is wanted.
    pub fn flags(&self) -> Vec<String> {
        let typed = |given: Requirement| format!("{} {}", given.flag, given.value);
        self.requirements().map(typed).collect()
    }

    fn kind(&self) -> Kind {
        let kind = self.requirements().find_map(|given| given.kind);
        kind.unwrap_or(Kind::Sweep)
    }

    /// What is wanted, as a sentence calls it.
    pub fn noun(&self) -> String {
        match self.kind() {
            Kind::Sweep => "sweep".into(),
            other => format!("{other:?} result").to_lowercase(),
        }
    }

    /// The names of the flags that this result does not meet.
    pub fn unmet_by(&self, proved: &Proved) -> Vec<&'static str> {
        let unmet = self.requirements().filter(|given| !(given.is_met)(proved));
        unmet.map(|given| given.flag).collect()
    }

    /// Whether this is the result that is wanted. It must have been checked in full.
    pub fn is_met_by(&self, proved: &Proved) -> bool {
        proved.holds && proved.kind == self.kind() && self.unmet_by(proved).is_empty()
    }
}
