//! The colour of a set, and its two-byte code.

use crate::function::rounds::Side;
use crate::function::{Construction, Function, Rule};
use crate::{Assigned, Problem};

/// The code of a set that is not fully assigned.
pub(super) const UNCOLOURED: u16 = u16::MAX;
/// 8! colours fit in a code, and 8 workers in a byte.
const FEW_WORKERS: usize = 8;
/// Hardly any set of so few workers needs a later round.
const SHORTCUT_ROUNDS: u64 = 32;

/// For each worker, the place of its task in the set, from 1; `None` if the set is not fully assigned.
pub(crate) fn colour(set: &Assigned) -> Option<Vec<u32>> {
    let place = |task| {
        set.tasks
            .binary_search(task)
            .ok()
            .map(|place| place as u32 + 1)
    };
    set.fault()
        .map_or_else(|| set.assignment.iter().map(place).collect(), |_| None)
}

/// Whether different colours have different codes.
pub(super) fn is_exact(sets: Problem) -> bool {
    sets.workers() <= FEW_WORKERS
}

/// The first rounds of a schedule with few workers, tabulated so that a round takes no branch.
pub(super) struct Shortcut {
    tasks: usize,
    /// By round and then task: the workers that share the task's bin, as bits.
    mates: Vec<u8>,
    sure_rounds: u64,
}

impl Shortcut {
    pub fn new(function: &Function, budget: u64) -> Option<Self> {
        let Function::Construction(Construction {
            rule: Rule::Rounds(schedule),
            ..
        }) = function
        else {
            return None;
        };
        let problem = function.problem();
        // With two workers or more, there are far more sets to colour than entries to tabulate.
        if !(2..=FEW_WORKERS).contains(&problem.workers())
            || u64::from(problem.t()) * (SHORTCUT_ROUNDS + 12) > budget
        {
            return None;
        }
        let workers: Vec<u64> = (0..problem.w().into()).collect();
        let elements: Vec<u64> = (0..u64::from(problem.t()))
            .map(|task| task * problem.copies())
            .collect();
        let (mut worker_bins, mut element_bins) = (vec![0; workers.len()], vec![0; elements.len()]);
        let mut mates = Vec::with_capacity(elements.len() * SHORTCUT_ROUNDS as usize);
        for round in 0..schedule.rounds().min(SHORTCUT_ROUNDS) {
            schedule.place(round, Side::Workers, &workers, &mut worker_bins);
            schedule.place(round, Side::Elements, &elements, &mut element_bins);
            mates.extend(element_bins.iter().map(|bin| {
                worker_bins
                    .iter()
                    .rev()
                    .fold(0, |bits, other| bits << 1 | u8::from(other == bin))
            }));
        }
        Some(Self {
            tasks: elements.len(),
            mates,
            sure_rounds: schedule.sure_rounds(),
        })
    }

    pub fn bytes(&self) -> u64 {
        self.mates.capacity() as u64
    }

    /// Writes each worker's place, unless the tabulated rounds do not settle them all.
    fn play<const W: usize>(&self, set: &[u32], places: &mut [u32]) -> Option<()> {
        let set: &[u32; W] = set.try_into().ok()?;
        let (mut idle, mut takers) = (u8::MAX >> (8 - W), [0u8; W]);
        for (round, mates) in (1..).zip(self.mates.chunks_exact(self.tasks)) {
            // The workers of the bins that no lesser element has used in this round.
            let mut open = idle;
            for (taker, &task) in takers.iter_mut().zip(set) {
                let mates = mates[task as usize - 1] & u8::from(*taker == 0).wrapping_neg() & open;
                let least = mates & mates.wrapping_neg();
                *taker |= least;
                idle ^= least;
                open ^= mates;
            }
            // The last pair is the slowest to meet, and its match is already decided.
            if idle & idle.wrapping_sub(1) == 0 && (idle == 0 || round < self.sure_rounds) {
                for (place, taker) in (0..).zip(takers) {
                    places[if taker == 0 { idle } else { taker }.trailing_zeros() as usize] = place;
                }
                return Some(());
            }
        }
        None
    }
}

/// One thread's means of colouring sets.
pub(super) struct Painter<'a> {
    function: &'a Function,
    shortcut: Option<&'a Shortcut>,
    /// The colour of the set that was last coded, counted from 0.
    pub places: Vec<u32>,
    seen: Vec<bool>,
}

impl<'a> Painter<'a> {
    pub fn new(function: &'a Function, shortcut: Option<&'a Shortcut>) -> Self {
        let w = function.problem().workers();
        Self {
            function,
            shortcut,
            places: vec![0; w],
            seen: vec![false; w],
        }
    }

    /// Equal colours have equal codes.
    pub fn code(&mut self, set: &[u32]) -> u16 {
        if self
            .by_shortcut(set)
            .or_else(|| self.by_definition(set))
            .is_none()
        {
            return UNCOLOURED;
        }
        if set.len() > FEW_WORKERS {
            return (self.places.iter().fold(0u64, |hash, &place| {
                (hash ^ u64::from(place)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
            }) >> 49) as u16;
        }
        // The permutation's rank. Nibble p of `lesser` counts the places below p that are still free.
        let (mut rank, mut lesser) = (0, 0x7654_3210_u64);
        for (&place, free) in self.places.iter().zip((1..=set.len() as u64).rev()) {
            rank = rank * free + (lesser >> (4 * place) & 15);
            lesser = lesser.wrapping_sub(0x1111_1110 << (4 * place));
        }
        rank as u16
    }

    fn by_shortcut(&mut self, set: &[u32]) -> Option<()> {
        let play = match set.len() {
            2 => Shortcut::play::<2>,
            3 => Shortcut::play::<3>,
            4 => Shortcut::play::<4>,
            5 => Shortcut::play::<5>,
            6 => Shortcut::play::<6>,
            7 => Shortcut::play::<7>,
            _ => Shortcut::play::<8>,
        };
        play(self.shortcut?, set, &mut self.places)
    }

    fn by_definition(&mut self, set: &[u32]) -> Option<()> {
        self.function.assign_into(set, &mut self.places);
        self.seen.fill(false);
        for entry in &mut self.places {
            let place = set.binary_search(entry).ok()?;
            if std::mem::replace(&mut self.seen[place], true) {
                return None;
            }
            *entry = place as u32;
        }
        Some(())
    }
}
