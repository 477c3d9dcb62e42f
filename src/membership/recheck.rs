//! Asking again, to find an answer that depends on more than the set of live backends.

use crate::Result;
use crate::function::owners::{Contradiction, Owners};
use crate::function::retest;
use crate::problem::backends::Fleet;

/// Lists of states, each for a fresh start of the function.
pub(super) type Passes = [Vec<Vec<u32>>];
/// Takes an answer, with its pass and its place there.
pub(super) type Accept<'a> = &'a mut (dyn FnMut(usize, usize, &[u32]) + Send);

/// Asks again for a sample and for the `shown` ranks, in each of `rechecks` passes.
pub(super) fn search(
    fleet: &Fleet,
    owners: &Owners,
    shown: &[u64],
    ordered: bool,
    rechecks: u32,
    ask: impl Fn(&Passes, Accept) -> Result<()>,
) -> Result<Option<Contradiction>> {
    let mut ranks = retest::passes(fleet.states(), fleet.slots.max(fleet.backends()), rechecks);
    let mut turns = shown.iter().cycle();
    for (number, pass) in ranks.iter_mut().enumerate() {
        // Answers so long that a pass has only a few make the shown states take turns in later passes.
        let size = if number == 0 {
            usize::MAX
        } else {
            pass.len().max(3)
        };
        let taken = shown.len().min(size - 1);
        pass.retain(|rank| !shown.contains(rank));
        pass.truncate(size - taken);
        pass.extend(turns.by_ref().take(taken));
    }
    let question = |pass: usize, rank: u64| {
        let mut live = fleet.state(rank).live;
        if !ordered {
            retest::shuffle(&mut live, rank ^ (pass as u64) << 40);
            if live.is_sorted() {
                live.reverse();
            }
        }
        live
    };
    let questions = |(pass, ranks): (usize, &Vec<u64>)| {
        ranks.iter().map(|&rank| question(pass, rank)).collect()
    };
    let passes: Vec<Vec<_>> = ranks.iter().enumerate().map(questions).collect();

    // The state of least rank, so that the report does not depend on which process ends first.
    let mut first: Option<((u64, usize), Contradiction)> = None;
    ask(&passes, &mut |pass, place, answer| {
        let key = (ranks[pass][place], pass);
        if first.as_ref().is_none_or(|(least, _)| key < *least)
            && let Some(found) = owners.contradiction(key.0, &passes[pass][place], answer)
        {
            first = Some((key, found));
        }
    })?;
    let Some(((rank, _), mut found)) = first else {
        return Ok(None);
    };
    if found.live.is_sorted() {
        return Ok(Some(found));
    }

    // The order is the cause if each of the two orders keeps its own answer.
    let both = vec![fleet.state(rank).live, found.live.clone()];
    let (mut varies, mut by_order) = (None, true);
    ask(
        &vec![both.clone(); rechecks as usize],
        &mut |_, place, answer| {
            let again = owners.contradiction(rank, &both[place], answer);
            match place {
                0 => varies = varies.take().or(again),
                _ => by_order &= again.as_ref() == Some(&found),
            }
        },
    )?;
    found.by_order = by_order;
    Ok(Some(varies.unwrap_or(found)))
}
