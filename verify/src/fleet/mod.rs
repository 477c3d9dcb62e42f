//! Kind `fleet`: judge the answer to every state, and compare the two answers of every pair.

mod answers;
mod form;
mod judge;
mod states;
mod summary;

use std::collections::HashMap;
use std::iter::zip;

use itertools::Itertools;
use rayon::prelude::*;

use crate::certificate::Certificate;
use crate::decimal::Decimal;
use crate::membership::greatest::Greatest;
use crate::plan::Progress;
use crate::proved::Proved;
use crate::rejection::{Rejection, ensure, same};
use crate::statement::{Broken, Change, Differing, Fleet, FleetLoad, Step};
use answers::Answers;
pub(crate) use answers::within_limits;
pub(crate) use form::validate;
use judge::Judge;

/// Checks a certificate: all of it if `whole`, otherwise only its form.
pub(crate) fn check(
    certificate: &Certificate,
    whole: bool,
    progress: &Progress,
) -> Result<Proved, Rejection> {
    let claim = validate(&certificate.bytes)?;
    if whole {
        progress.start(2 * claim.states);
        let states = claim.list_states();
        let read = |table| Answers::read(&claim, &states, table, &certificate.folder);
        let answers = match &claim.function.table {
            Some(table) => read(table)?,
            None => Answers::construct(&claim, &states)?,
        };
        let against = claim.against.as_ref().map(read).transpose()?;
        check_states(&claim, &states, &answers, progress)?;
        check_pairs(&claim, &states, &answers, progress)?;
        check_differing(&claim, &states, &answers, against.as_ref())?;
    }
    summary::proved(claim)
}

/// Figures over the states or the pairs. rayon's `reduce` keeps them in order.
fn greatest<T: Send, const N: usize>(
    figures: impl ParallelIterator<Item = [Greatest<T>; N]>,
) -> [Greatest<T>; N] {
    figures.reduce(
        || [(); N].map(|()| Greatest::default()),
        Greatest::each_followed_by,
    )
}

fn check_states(
    claim: &Fleet,
    states: &[Vec<Change>],
    answers: &Answers,
    progress: &Progress,
) -> Result<(), Rejection> {
    let zones = claim.zone_numbers();
    let judge = |rank: usize| Judge::new(claim, &zones, &states[rank], answers.answer(rank));
    let [failing, imbalance, skew] = greatest((0..states.len()).into_par_iter().map(|rank| {
        let state = judge(rank);
        let fails = state.failure().is_some();
        let imbalance = if claim.has_shares() {
            state.imbalance().0
        } else {
            0
        };
        let skew = if fails { Decimal::ONE } else { state.skew() };
        progress.advance(1);
        [fails.into(), imbalance, skew.0].map(|figure| Greatest::at(rank, figure))
    }));

    same("failing_states", &claim.failing_states, &failing.total)?;
    let failure = failing.first.and_then(|rank| {
        let (state, (key, rule)) = (states[rank].clone(), judge(rank).failure()?);
        Some(Broken {
            state,
            key: key as u64 + 1,
            rule,
        })
    });
    same("failure", &claim.failure, &failure)?;

    let first = imbalance.first.filter(|_| claim.has_shares());
    same(
        "imbalance",
        &claim.imbalance,
        &first.map(|_| imbalance.value),
    )?;
    let witness = first.map(|rank| {
        let (state, judge) = (states[rank].clone(), judge(rank));
        let backend = judge.imbalance().1;
        FleetLoad {
            state,
            backend,
            load: judge.loads[backend as usize],
        }
    });
    same("imbalance_witness", &claim.imbalance_witness, &witness)?;

    same("skew", &claim.skew, &Decimal(skew.value))?;
    let first = skew.first.filter(|_| claim.skew > Decimal::ONE);
    let shown = claim.skew_witness.as_ref();
    same(
        "skew_witness.state",
        &shown.map(|shown| &shown.state),
        &first.map(|rank| &states[rank]),
    )?;
    if let Some((shown, rank)) = shown.zip(first) {
        let in_range =
            (1..=claim.slots).contains(&shown.key) && u64::from(shown.other) <= claim.backends;
        ensure!(
            in_range
                && judge(rank).skew_of(shown.key as usize - 1, shown.owner, shown.other)
                    == Some(claim.skew),
            False,
            "`skew_witness` is not a move that is allowed and reaches `skew`"
        );
    }
    Ok(())
}

fn check_pairs(
    claim: &Fleet,
    states: &[Vec<Change>],
    answers: &Answers,
    progress: &Progress,
) -> Result<(), Rejection> {
    let ranks: HashMap<_, _> = states.iter().zip(0..).collect();
    // A pair is the ranks of its states. `changed` is what the second adds to the first.
    let measure = |from: usize, to: usize, changed: &[Change]| {
        let grows = changed[0].1 > Decimal::ONE;
        let (heavier, lighter) = if grows { (to, from) } else { (from, to) };
        let (mut moved, mut excess) = (0, 0);
        for [before, after] in answers.side_by_side(heavier, lighter) {
            for (at, owner) in before.iter().enumerate() {
                if !after.contains(owner) && !before[..at].contains(owner) {
                    moved += 1;
                    excess += u64::from(changed.iter().all(|change| change.0 != u32::from(*owner)));
                }
            }
        }
        [1, moved, excess].map(|figure| Greatest::at([from, to], figure))
    };
    let steps = states
        .par_iter()
        .enumerate()
        .flat_map_iter(|(from, state)| {
            progress.advance(1);
            let (ranks, measure) = (&ranks, &measure);
            let steps = claim.steps(state);
            steps.filter_map(move |(change, to)| Some(measure(from, *ranks.get(&to)?, &[change])))
        });
    let mut losses = claim.zone_losses(claim.min_live);
    // The loss of a zone of one backend is a step already, if there are any steps.
    losses.retain(|down| down.len() > 1 || claim.max_down == 0);
    let losses = losses.par_iter().map(|down| measure(0, ranks[down], down));
    let [pairs, moved, excess] = greatest(steps.chain(losses));

    same("pairs", &claim.pairs, &pairs.total)?;
    same("moved", &claim.moved, &moved.value)?;
    same("excess", &claim.excess, &excess.value)?;
    same("total_excess", &claim.total_excess, &excess.total)?;
    let step = |ends: [usize; 2]| {
        let [from, to] = ends.map(|rank| states[rank].clone());
        Step { from, to }
    };
    same(
        "moved_witness",
        &claim.moved_witness,
        &moved.first.map(step),
    )?;
    same(
        "excess_witness",
        &claim.excess_witness,
        &excess.first.map(step),
    )
}

fn check_differing(
    claim: &Fleet,
    states: &[Vec<Change>],
    answers: &Answers,
    against: Option<&Answers>,
) -> Result<(), Rejection> {
    let keys = |rank| {
        let (theirs, ours) = (against?.answer(rank), answers.answer(rank));
        let [theirs, ours] = [&theirs, &ours].map(|answer| answer.chunks(claim.replicas as usize));
        Some(zip(theirs, ours).positions(|(a, b)| a != b).collect_vec())
    };
    let figure = |rank| Some([Greatest::at(rank, keys(rank)?.len() as u64)]);
    let [differing] = greatest((0..states.len()).into_par_iter().filter_map(figure));
    same(
        "differing",
        &claim.differing,
        &against.map(|_| differing.value),
    )?;
    let witness = differing.first.and_then(|rank| {
        let (state, key) = (states[rank].clone(), *keys(rank)?.first()? as u64 + 1);
        Some(Differing { state, key })
    });
    same("differing_witness", &claim.differing_witness, &witness)
}
