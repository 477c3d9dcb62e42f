//! The flags that ask for one result to be among the certificates.

use std::fmt::Display;

use itertools::Itertools;

use super::listing::{self, FleetFile, KeysFile};
use super::values::{Backends, List, backends, decimals, factors, numbers, sha256, skew};
use crate::decimal::Decimal;
use crate::function::ALGOS;
use crate::proved::Proved;
use crate::rejection::printable;
use crate::statement::{Fleet, FunctionName, Kind};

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
    #[arg(long, value_name = "LIST", value_parser = decimals)]
    weights: Option<List<Decimal>>,
    /// Membership: every state with M or more live
    #[arg(long, value_name = "M")]
    min_live: Option<u64>,
    /// Membership: a pair, and an excess of at most K
    #[arg(long, value_name = "K")]
    max_excess: Option<u64>,
    /// Membership: an imbalance of at most K
    #[arg(long, value_name = "K")]
    max_imbalance: Option<u64>,
    /// Membership: a skew of at most X
    #[arg(long, value_name = "X", value_parser = skew)]
    max_skew: Option<Decimal>,
    /// Membership: these names, weights and zones
    #[arg(long, value_name = "FILE", value_parser = listing::fleet)]
    #[arg(conflicts_with_all = ["t", "backends", "weights"])]
    fleet: Option<FleetFile>,
    /// Membership: these keys, and who is eligible
    #[arg(long, value_name = "FILE", value_parser = listing::keys)]
    #[arg(conflicts_with_all = ["w", "slots"])]
    keys: Option<KeysFile>,
    /// Membership: R owners for a key [default: 1]
    #[arg(long, value_name = "R", value_parser = clap::value_parser!(u64).range(1..))]
    replicas: Option<u64>,
    /// Membership: owners spread over the zones
    #[arg(long)]
    spread: bool,
    /// Membership: weights changed by these factors
    #[arg(long, value_name = "LIST", value_parser = factors)]
    reweight: Option<List<Decimal>>,
    /// Membership: every state with up to K changes
    #[arg(long, value_name = "K")]
    max_down: Option<u64>,
    /// Membership: the loss of each zone
    #[arg(long)]
    lose_zones: bool,
    /// Membership: a second table with this SHA-256
    #[arg(long, value_name = "HASH", value_parser = sha256)]
    against_sha256: Option<String>,
    /// Membership: at most K keys differ from it
    #[arg(long, value_name = "K")]
    max_differing: Option<u64>,
    /// Membership: the signer's word on D steps
    #[arg(long, value_name = "D")]
    history: Option<u64>,
}

/// A flag that was given.
struct Requirement<'a> {
    flag: &'static str,
    value: String,
    /// The only [`family`] that has what it asks about, if there is just one.
    kind: Option<Kind>,
    is_met: Box<dyn Fn(&Proved) -> bool + 'a>,
}

fn require<'a, T: Display>(
    flag: &'static str,
    given: &'a Option<T>,
    kind: Option<Kind>,
    is_met: impl Fn(&T, &Proved) -> bool + 'a,
) -> Option<Requirement<'a>> {
    given.as_ref().map(|value| Requirement {
        flag,
        value: printable(&value.to_string()),
        kind,
        is_met: Box::new(move |proved| is_met(value, proved)),
    })
}

/// A flag of membership that takes no value.
fn switch<'a>(
    flag: &'static str,
    given: bool,
    is_met: impl Fn(&Fleet) -> bool + 'a,
) -> Option<Requirement<'a>> {
    let given = if given { &Some("") } else { &None };
    require(flag, given, Some(Kind::Membership), move |_, p| {
        fleet_has(p, &is_met)
    })
}

fn fleet_has(proved: &Proved, test: impl Fn(&Fleet) -> bool) -> bool {
    proved.fleet.as_deref().is_some_and(test)
}

/// The kind whose flags a result of this kind can meet.
fn family(kind: Kind) -> Kind {
    match kind {
        Kind::Search => Kind::Sweep,
        Kind::Fleet => Kind::Membership,
        other => other,
    }
}

fn at_most(found: Option<impl Into<u64>>, most: &u64) -> bool {
    found.is_some_and(|found| found.into() <= *most)
}

impl Wanted {
    /// What each flag means. All else about the flags follows from this list.
    #[rustfmt::skip]
    fn requirements(&self) -> impl Iterator<Item = Requirement<'_>> {
        let (any, sweep, membership) = (None, Some(Kind::Sweep), Some(Kind::Membership));
        let max_differing = match (&self.max_differing, &self.against_sha256) {
            (None, Some(_)) => &Some(0),
            (given, _) => given,
        };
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
            require("--max-cost", &self.max_cost, sweep, |k, p| {
                at_most(p.switching_cost.or(p.cost_at_most), k)
            }),
            require("--slots", &self.slots, membership, |&w, p| p.w == Some(w)),
            require("--backends", &self.backends, membership, Backends::are_those_of),
            require("--weights", &self.weights, membership, |weights, p| {
                p.decimal_weights().as_ref() == Some(&weights.0)
            }),
            require("--min-live", &self.min_live, membership, |_, p| self.states_are_in(p)),
            // With no pair, every function has an excess of 0. Only a flag can waive the losses.
            require("--max-excess", &self.max_excess, membership, |k, p| {
                let waived = self.max_down == Some(0) || self.min_live >= p.t.map(u64::from);
                (p.min_live < p.t || waived) && p.pairs > Some(0) && at_most(p.excess, k)
            }),
            require("--max-imbalance", &self.max_imbalance, membership, |k, p| {
                at_most(p.imbalance, k)
            }),
            require("--max-skew", &self.max_skew, membership, |&x, p| fleet_has(p, |f| f.skew <= x)),
            require("--fleet", &self.fleet, membership, FleetFile::is_that_of),
            require("--keys", &self.keys, membership, KeysFile::are_those_of),
            require("--replicas", &self.replicas, membership, |&r, p| {
                p.fleet.as_ref().map_or(1, |f| f.replicas) == r
            }),
            switch("--spread", self.spread, |f| f.spread),
            require("--reweight", &self.reweight, membership, |factors, p| {
                fleet_has(p, |f| factors.0.iter().all(|factor| f.reweight.contains(factor)))
            }),
            require("--max-down", &self.max_down, membership, |_, p| self.states_are_in(p)),
            switch("--lose-zones", self.lose_zones, |f| {
                let due = f.zone_losses(self.min_live.unwrap_or(1)).len();
                (1..=f.zone_losses(f.min_live).len()).contains(&due)
            }),
            require("--against-sha256", &self.against_sha256, membership, |hash, p| {
                fleet_has(p, |f| f.against.as_ref().is_some_and(|table| table.sha256 == *hash))
            }),
            require("--max-differing", max_differing, membership, |k, p| {
                fleet_has(p, |f| at_most(f.differing, k))
            }),
            require("--history", &self.history, membership, |&d, p| {
                fleet_has(p, |f| f.tested_history >= Some(d))
            }),
        ]
        .into_iter()
        .flatten()
    }

    /// Whether a result has every state that `--min-live`, `--max-down` and `--reweight` allow
    /// together. With neither of the first two, the result's own `min_live` stands.
    fn states_are_in(&self, proved: &Proved) -> bool {
        let Some((t, covered)) = proved.t.map(u64::from).zip(proved.min_live.map(u64::from)) else {
            return false;
        };
        let fleet = proved.fleet.as_ref();
        let min_live = match (self.min_live, self.max_down) {
            (None, None) => fleet.map_or(covered, |fleet| fleet.min_live),
            (given, _) => given.unwrap_or(1),
        };
        let changes = self.max_down.unwrap_or(t).min(t);
        covered <= min_live.max(t - changes)
            && (self.reweight.is_none() || fleet.is_some_and(|fleet| fleet.max_down >= changes))
    }

    /// The flags that were left out, although this result was made with them and may be the weaker
    /// for it. More factors, lost zones, a second table or a history only add to a result.
    pub fn unasked_of(&self, proved: &Proved) -> Vec<&'static str> {
        let Some(fleet) = &proved.fleet else {
            return Vec::new();
        };
        let unasked = [
            ("--replicas", self.replicas.is_none() && fleet.replicas > 1),
            ("--spread", !self.spread && fleet.spread),
            ("--keys", self.keys.is_none() && fleet.eligible.is_some()),
            (
                "--max-down",
                self.max_down.or(self.min_live).is_none() && !self.states_are_in(proved),
            ),
        ];
        unasked
            .into_iter()
            .filter_map(|(flag, is)| is.then_some(flag))
            .collect()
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
        let typed =
            |given: Requirement| format!("{} {}", given.flag, given.value).trim_end().into();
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

    /// A search that left its own question open still holds for a `--max-cost` that its theorem meets.
    pub fn settle(&self, proved: &mut Proved) {
        let is_proved = |most| at_most(proved.cost_at_most, &most);
        if proved.inconclusive && self.max_cost.is_some_and(is_proved) {
            (proved.holds, proved.inconclusive) = (true, false);
        }
    }

    /// Whether this is the result that is wanted. It must have been checked in full.
    pub fn is_met_by(&self, proved: &Proved) -> bool {
        proved.holds
            && family(proved.kind) == self.kind()
            && self.unmet_by(proved).is_empty()
            && self.unasked_of(proved).is_empty()
    }
}
