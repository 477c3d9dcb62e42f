//! Random fleets and answers, through the Rust API, against the definitions written out.

use std::collections::{BTreeMap, BTreeSet};

use itertools::{Itertools, iproduct};
use serde_json::json;
use wta_verify::{Error, Membership, Verdict, Verifier};

use crate::common::Scratch;

/// Each backend's weight in thousandths, which is 0 if it is down.
type State = Vec<u64>;
type Answer = Vec<Vec<u32>>;

struct Case {
    weights: State,
    zones: Vec<String>,
    eligible: Vec<Vec<u32>>,
    replicas: usize,
    spread: bool,
    /// In tenths.
    factors: Vec<u64>,
    min_live: usize,
    max_down: usize,
    lose_zones: bool,
}

fn changed(a: &State, b: &State) -> Vec<u32> {
    (1..)
        .zip(a.iter().zip(b))
        .filter(|(_, (a, b))| a != b)
        .map(|(backend, _)| backend)
        .collect()
}

impl Case {
    fn random(random: &mut fastrand::Rng, keys: usize) -> Self {
        let (count, is_open) = (random.usize(1..=5), random.bool());
        let mut some = |_| {
            (1..=count as u32)
                .filter(|_| is_open || random.u8(..4) > 0)
                .collect()
        };
        Self {
            eligible: (0..keys).map(&mut some).collect(),
            weights: (0..count)
                .map(|_| [1000, 1000, 250, 3000][random.usize(..4)])
                .collect(),
            zones: (0..count).map(|_| random.u8(..3).to_string()).collect(),
            replicas: random.usize(1..=3),
            spread: random.bool(),
            factors: [5, 20]
                .into_iter()
                .filter(|_| random.u8(..3) == 0)
                .collect(),
            min_live: random.usize(1..=count.div_ceil(2)),
            max_down: random.usize(..=3),
            lose_zones: random.bool(),
        }
    }

    fn asked(&self) -> Membership {
        let over = |numbers: &[u64], unit| numbers.iter().map(|&n| n as f64 / unit).collect_vec();
        let mut asked = Membership::new(self.eligible.len() as u32, self.weights.len() as u32)
            .decimal_weights(&over(&self.weights, 1e3))
            .zones(&self.zones)
            .replicas(self.replicas as u32)
            .reweight(&over(&self.factors, 10.0))
            .min_live(self.min_live as u32)
            .max_down(self.max_down as u32);
        for (key, backends) in (1..).zip(&self.eligible) {
            asked = asked.eligible(key, backends);
        }
        asked = if self.spread { asked.spread() } else { asked };
        if self.lose_zones {
            asked.lose_zones()
        } else {
            asked
        }
    }

    fn states_and_pairs(&self) -> (BTreeSet<State>, BTreeSet<(State, State)>) {
        let full = &self.weights;
        let levels = |&weight: &u64| {
            [0, 10]
                .iter()
                .chain(&self.factors)
                .map(move |f| weight * f / 10)
        };
        let is_live =
            |state: &State| state.iter().filter(|&&weight| weight > 0).count() >= self.min_live;
        let depth = |state: &State| changed(full, state).len();
        let all = full
            .iter()
            .map(levels)
            .multi_cartesian_product()
            .filter(is_live);
        let mut states: BTreeSet<_> = all.filter(|state| depth(state) <= self.max_down).collect();
        let mut pairs: BTreeSet<_> = iproduct!(&states, &states)
            .map(|(a, b)| (a.clone(), b.clone()))
            .filter(|(a, b)| changed(a, b).len() == 1 && depth(b) == depth(a) + 1)
            .collect();
        for zone in self.zones.iter().filter(|_| self.lose_zones) {
            let kept = |(weight, own): (&u64, &String)| weight * u64::from(own != zone);
            let rest = full.iter().zip(&self.zones).map(kept).collect();
            if is_live(&rest) {
                states.insert(rest.clone());
                pairs.insert((full.clone(), rest));
            }
        }
        (states, pairs)
    }

    fn able(&self, state: &State, key: usize) -> Vec<u32> {
        self.eligible[key]
            .iter()
            .copied()
            .filter(|&b| state[b as usize - 1] > 0)
            .collect()
    }

    fn zone_count(&self, owners: &[u32]) -> usize {
        owners
            .iter()
            .map(|&b| &self.zones[b as usize - 1])
            .unique()
            .count()
    }

    /// A right answer that most states share most of. With `spoil`, one key is anything, or zones are ignored.
    fn answer(&self, state: &State, spoil: bool, random: &mut fastrand::Rng) -> Answer {
        let noise = [0, 10, 255][random.usize(..3)];
        let spreads = self.spread && !(spoil && random.bool());
        let list = |key| {
            let mut able = self.able(state, key);
            able.sort_by_key(|&b| {
                fastrand::Rng::with_seed(key as u64 * 9 + u64::from(b)).u32(..) / b
            });
            if random.u8(..) < noise {
                random.shuffle(&mut able);
            }
            let firsts = able.iter().unique_by(|&&b| &self.zones[b as usize - 1]);
            let order = firsts.filter(|_| spreads).chain(&able).unique();
            order.take(self.replicas).copied().collect()
        };
        let mut answer: Answer = (0..self.eligible.len()).map(list).collect();
        if spoil && spreads == self.spread {
            let (key, length) = (random.usize(..answer.len()), random.usize(..=self.replicas));
            answer[key] = (0..length)
                .map(|_| random.u32(1..=state.len() as u32))
                .collect();
        }
        answer
    }

    fn fails(&self, state: &State, answer: &Answer) -> bool {
        answer.iter().enumerate().any(|(key, owners)| {
            let able = self.able(state, key);
            owners.len() != self.replicas.min(able.len())
                || !owners.iter().all_unique()
                || owners.iter().any(|owner| !able.contains(owner))
                || self.spread
                    && self.zone_count(owners) != self.replicas.min(self.zone_count(&able))
        })
    }

    /// In hundredths.
    fn skew(&self, state: &State, answer: &Answer) -> u64 {
        let (loads, mut most) = (answer.iter().flatten().counts(), 100);
        let load = |backend: u32| loads.get(&backend).map_or(0, |&load| load as u64);
        for (key, owners) in answer.iter().enumerate() {
            for (&a, c) in iproduct!(owners, self.able(state, key)) {
                let swapped = owners
                    .iter()
                    .map(|&owner| if owner == a { c } else { owner })
                    .collect_vec();
                let narrows = self.spread && self.zone_count(&swapped) < self.zone_count(owners);
                if !owners.contains(&c) && !narrows {
                    let above = 100 * (load(a) - 1) * state[c as usize - 1];
                    most = most.max(above.div_ceil((load(c) + 1) * state[a as usize - 1]));
                }
            }
        }
        most
    }
}

#[test]
fn random_fleets_agree_with_a_brute_force_and_with_the_checker() {
    let (mut random, scratch) = (fastrand::Rng::with_seed(0), Scratch::new());
    scratch.run("keygen --out ci.key").exits(0);
    let mut seen = BTreeSet::new();
    for number in 0..150 {
        // Long answers are kept as differences.
        let case = Case::random(&mut random, [3, 20, 1, 9, 260][number % 5]);
        let (states, pairs) = case.states_and_pairs();
        let mut draw = || -> BTreeMap<State, Answer> {
            let mut answer =
                |state| case.answer(state, number % 2 == 1 && random.u8(..4) == 0, &mut random);
            states
                .iter()
                .map(|state| (state.clone(), answer(state)))
                .collect()
        };
        let (answers, others) = (draw(), draw());
        let state_of = |live: &[(u32, f64)]| {
            let mut state = vec![0; case.weights.len()];
            live.iter()
                .for_each(|&(b, weight)| state[b as usize - 1] = (weight * 1e3) as u64);
            state
        };
        let ours = |live: &[(u32, f64)]| answers[&state_of(live)].clone();
        let theirs = |live: &[(u32, f64)]| others[&state_of(live)].clone();
        let (mut verifier, asked) = (
            Verifier::new().threads(1 + number % 3),
            case.asked().max_differing(999),
        );
        if number < 20 {
            verifier = verifier.certificate(
                scratch.path(&format!("{number}.json")),
                scratch.path("ci.key"),
            );
        }
        let report = verifier.fleet_against(&asked, ours, theirs).unwrap();

        let movement = |(a, b): &(State, State)| {
            let (heavy, light) = if a > b { (a, b) } else { (b, a) };
            let lists = answers[heavy].iter().zip(&answers[light]);
            let gone = lists
                .flat_map(|(heavy, light)| heavy.iter().unique().filter(|o| !light.contains(o)));
            let (gone, changed) = (gone.collect_vec(), changed(a, b));
            (
                gone.len(),
                gone.iter().filter(|owner| !changed.contains(owner)).count(),
            )
        };
        let (moved, excess): (Vec<_>, Vec<_>) = pairs.iter().map(movement).unzip();
        let (failing, sound): (Vec<_>, Vec<_>) =
            answers.iter().partition(|(s, a)| case.fails(s, a));
        let differing = |state| {
            answers[state]
                .iter()
                .zip(&others[state])
                .filter(|(a, b)| a != b)
                .count()
        };
        let expected = json!({
            "states": states.len(),
            "pairs": pairs.len(),
            "failing_states": failing.len(),
            "moved": moved.iter().max().unwrap_or(&0),
            "excess": excess.iter().max().unwrap_or(&0),
            "total_excess": excess.iter().sum::<usize>(),
            "differing": states.iter().map(differing).max(),
        });
        let result = json!(report);
        for (field, value) in expected.as_object().unwrap() {
            assert_eq!(&result[field], value, "{field} of case {number}");
        }
        let skew = sound
            .iter()
            .map(|(state, answer)| case.skew(state, answer))
            .max();
        assert_eq!(
            report.skew(),
            Some(skew.unwrap_or(100) as f64 / 100.0),
            "case {number}"
        );
        assert_eq!(report.verdict == Verdict::Holds, failing.is_empty());
        seen.extend(result["failure"]["rule"].as_str().map(str::to_owned));
        assert!(report.to_string().contains("skew"));

        if number < 20 {
            let checked = scratch.run(&format!("check {number}.json --trust ci.pub --json"));
            assert_eq!(checked.json()["verdict"], result["verdict"], "{checked:?}");
            let again = Verifier::new().fleet(
                &asked
                    .clone()
                    .against(scratch.path(&format!("{number}.json"))),
                theirs,
            );
            assert_eq!(again.unwrap().differing(), report.differing());
        }
        if failing.is_empty() && !pairs.is_empty() {
            let staged = Verifier::new().fleet_against(&asked.clone().fail_fast(), ours, theirs);
            assert_eq!(staged.unwrap(), report);
            let all = Verifier::new()
                .fleet(&case.asked().sample(9999, 0), ours)
                .unwrap();
            let figures = (all.verdict, all.pairs, all.total_excess);
            assert_eq!(
                figures,
                (Verdict::Inconclusive, report.pairs, report.total_excess)
            );
        }
    }
    assert_eq!(seen.len(), 4, "{seen:?}");
}

#[test]
fn answers_that_differ_little_fit_where_whole_ones_do_not() {
    // 821 states of 2,000 keys with 3 replicas are 4.9 MB, and 4 MiB are left.
    let asked = Membership::new(2000, 40).replicas(3).max_down(2).ordered();
    let (verifier, start) = (Verifier::new().memory(16 << 20), |key: u32| key * 7 % 40);
    let ring = |live: &[(u32, f64)]| {
        let first = |key| live.partition_point(|live| live.0 <= start(key));
        (0..2000)
            .map(|key| [0, 1, 2].map(|next| live[(first(key) + next) % live.len()].0))
            .collect()
    };
    let report = verifier.fleet(&asked, ring).unwrap();
    assert_eq!(
        (report.verdict, report.states, report.excess),
        (Verdict::Holds, 821, 0)
    );
    assert_eq!(report, Verifier::new().fleet(&asked, ring).unwrap());
    let modulo = |live: &[(u32, f64)]| {
        (0..2000)
            .map(|key| [0, 1, 2].map(|next| live[(key + next) % live.len()].0))
            .collect()
    };
    assert!(
        matches!(verifier.fleet(&asked, modulo), Err(Error::Limit(why)) if why.contains("differ so much"))
    );
}

#[test]
fn every_walk_is_played_once() {
    let walks = std::sync::Mutex::new(Vec::new());
    let new = || {
        let (mut walk, walks) = (Vec::new(), &walks);
        move |live: &[(u32, f64)]| {
            walk.push(format!("{live:?}"));
            walks.lock().unwrap().push(walk.clone());
            vec![[live[0].0]]
        }
    };
    // A star of the whole fleet and six changes.
    let asked = Membership::new(1, 3)
        .reweight(&[2.0])
        .max_down(1)
        .ordered()
        .history(3);
    assert_eq!(
        Verifier::new().ring(&asked, new).unwrap().verdict,
        Verdict::Holds
    );
    let longest = walks
        .into_inner()
        .unwrap()
        .into_iter()
        .filter(|walk| walk.len() == 4)
        .collect_vec();
    assert!(longest.len() == 72 && longest.iter().all_unique());
}

#[test]
fn a_question_that_the_function_cannot_answer_is_an_error() {
    let (verifier, asked) = (Verifier::new(), || Membership::new(1, 2));
    let first = |live: &[(u32, f64)]| vec![[live[0].0]];
    for (result, message) in [
        (
            verifier.membership(&asked().replicas(2), |live| live.to_vec()),
            "Verifier::fleet",
        ),
        (
            verifier.ring(&asked(), || first),
            "needs Membership::history",
        ),
        (
            verifier.fleet_against(&asked().against("old.csv"), first, first),
            "not both",
        ),
        (
            verifier.fleet(&asked().names(&["a"]), first),
            "needs a name",
        ),
        (
            verifier.fleet(&asked().zones(&["a"]), first),
            "needs a zone",
        ),
        (
            verifier.fleet(&asked().eligible(2, &[1]), first),
            "no key 2",
        ),
        (
            verifier.fleet(&asked().eligible(1, &[3]), first),
            "eligible for 3",
        ),
        (
            verifier.fleet(&asked(), |_| vec![[1], [1]]),
            "has 2 entries",
        ),
    ] {
        let error = result.unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}
