//! One thread's loop over sets, sieving the candidates of each face by face.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::cache::{self, Cache, WINDOW};
use super::colour::{self, Painter, UNCOLOURED};
use super::found::{Clique, Found};
use super::shortcut::Shortcut;
use crate::function::Function;
use crate::problem::Order;
use crate::run::Run;
use crate::{Problem, Result};

/// What the threads of a search share.
pub(super) struct Shared<'a> {
    pub function: &'a Function,
    pub run: &'a Run,
    pub sets: Problem,
    /// The units of the search, with every number raised by 1.
    pub units: Order,
    pub shortcut: Option<Shortcut>,
    pub cache: Option<Cache>,
}

pub(super) struct Sieve<'a, const FIRST: bool> {
    search: &'a Shared<'a>,
    painter: Painter<'a>,
    /// Bit i: adding task i + 1 to the set gives a candidate that has shown no other colour yet.
    alive: FixedBitSet,
    /// A candidate less one of the set's tasks. Its first task is the added one.
    face: Vec<u32>,
    /// The set's colour, where codes do not tell all colours apart.
    takers: Vec<u32>,
}

impl<'a, const FIRST: bool> Sieve<'a, FIRST> {
    pub fn new(search: &'a Shared<'a>) -> Self {
        let painter = Painter::new(search.function, search.shortcut.as_ref(), search.run);
        Self {
            search,
            painter,
            alive: FixedBitSet::new(),
            face: Vec::new(),
            takers: Vec::new(),
        }
    }

    pub fn scan(&mut self, units: Range<u64>) -> Result<Found<FIRST>> {
        let Shared {
            function,
            run,
            sets,
            cache,
            ..
        } = self.search;
        let mut set: Vec<u32> = self
            .search
            .units
            .unrank(units.start)
            .iter()
            .map(|number| number - 1)
            .collect();
        let mut from = set.remove(0);
        let mut rank = cache.as_ref().map_or(0, |cache| cache.ranker.rank(&set));
        let (mut found, mut left) = (Found::<FIRST>::default(), units.end - units.start);
        while left > 0 && !found.is_settled() {
            let to = u64::from(set[0]).min(u64::from(from) + left) as u32;
            let cached = match cache {
                Some(cache) => cache.window(rank, &mut self.painter)?,
                None => None,
            };
            let code = cached.map_or_else(|| self.painter.code(&set), |window| Ok(window[0]))?;
            if code == UNCOLOURED && from == 0 {
                found.failing_states += 1;
                if found.failure.is_none() {
                    found.failure = Some(function.assigned_within(&set, run)?);
                }
            }
            let added = from.max(1)..to;
            if code == UNCOLOURED || added.is_empty() || !self.may_end_an_edge(&set, code, to)? {
                found.candidates += added.len() as u64;
            } else {
                self.examine(&set, code, added, &mut found)?;
            }
            left -= u64::from(to - from);
            sets.states().advance(&mut set);
            (from, rank) = (0, rank + 1);
        }
        Ok(found)
    }

    /// Whether adding a task below `to` may make a shift edge. Mostly none does, and that is cheap to find out.
    #[inline]
    fn may_end_an_edge(&mut self, set: &[u32], code: u16, to: u32) -> Result<bool> {
        let Some(cache) = &self.search.cache else {
            return Ok(true);
        };
        let row = cache.ranker.rank(&set[..set.len() - 1]);
        cache.may_hold(row, to as usize - 1, code, &mut self.painter)
    }

    /// Counts the candidates that the `added` tasks make with `set`, dropping each at its first other colour.
    fn examine(
        &mut self,
        set: &[u32],
        code: u16,
        mut added: Range<u32>,
        found: &mut Found<FIRST>,
    ) -> Result<()> {
        let w = set.len();
        if !colour::is_exact(self.search.sets) {
            self.painter.code(set)?;
            self.takers.clone_from(&self.painter.takers);
        }
        self.alive.grow(added.end as usize - 1);
        self.alive.clear();
        self.alive
            .insert_range(added.start as usize - 1..added.end as usize - 1);
        self.face.clear();
        self.face.push(0);
        self.face.extend_from_slice(&set[..w - 1]);
        // The first face lacks the greatest task, so it is the other end of the shift edge.
        let mut any = self.sieve(code, &added)?;
        let mut shift_edges = self.alive.count_ones(..);
        let before = (FIRST && any).then(|| self.alive.clone());
        for place in (1..w).rev() {
            if !any {
                break;
            }
            self.face[place] = set[place];
            any = self.sieve(code, &added)?;
        }
        if any {
            let first = self.alive.minimum().unwrap_or(0);
            if found.witness.is_none() {
                found.witness = Some(Clique::confirm(
                    self.search.function,
                    [&[first as u32 + 1], set].concat(),
                    self.search.run,
                )?);
            }
            if let Some(before) = before {
                self.alive.remove_range(first + 1..);
                (shift_edges, added.end) = (before.count_ones(..first + 1), first as u32 + 2);
            }
            found.cliques += self.alive.count_ones(..) as u64;
        }
        found.shift_edges += shift_edges as u64;
        found.candidates += added.len() as u64;
        Ok(())
    }

    /// Keeps the candidates whose current face has the set's colour, and says whether any is left.
    fn sieve(&mut self, code: u16, added: &Range<u32>) -> Result<bool> {
        let Shared {
            sets,
            cache,
            shortcut,
            run,
            ..
        } = self.search;
        let exact = colour::is_exact(*sets);
        // Faces that differ only in their first task have consecutive ranks.
        let row = cache
            .as_ref()
            .map(|cache| (cache, cache.ranker.rank(&self.face[1..])));
        let mut any = false;
        for index in (added.start as usize - 1) / WINDOW..(added.end as usize - 1).div_ceil(WINDOW)
        {
            let word = &mut self.alive.as_mut_slice()[index];
            if *word == 0 {
                continue;
            }
            let window = match row {
                Some((cache, first)) => {
                    cache.window(first + (index * WINDOW) as u64, &mut self.painter)?
                }
                None => None,
            };
            let painted;
            let window = match window {
                None if shortcut.is_some() => {
                    // Past the cache, a stretch of a row still costs little more than one set.
                    let (low, high) = (word.trailing_zeros() as usize, word.ilog2() as usize);
                    let mut codes = [UNCOLOURED; WINDOW];
                    self.face[0] = (index * WINDOW + low + 1) as u32;
                    self.painter.row(&mut self.face, &mut codes[low..=high])?;
                    painted = codes;
                    Some(&painted)
                }
                window => window,
            };
            if let Some(window) = window {
                *word &= cache::matches(window, code);
            }
            let mut unsure = if window.is_some() && exact { 0 } else { *word };
            if unsure != 0 && !exact {
                run.proceed()?;
            }
            while unsure != 0 {
                let bit = unsure.trailing_zeros();
                unsure &= unsure - 1;
                self.face[0] = (index * WINDOW) as u32 + bit + 1;
                if self.painter.code(&self.face)? != code
                    || (!exact && self.painter.takers != self.takers)
                {
                    *word ^= 1 << bit;
                }
            }
            any |= *word != 0;
        }
        Ok(any)
    }
}
