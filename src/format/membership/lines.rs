//! What a program reads and writes: live backends in, the owner of each slot out.

use std::ops::Range;
use std::path::Path;

use itertools::Itertools;

use super::{KeysFile, Lexicon};
use crate::function::protocol::{self, Protocol};
use crate::problem::fleet::{Fleet, STEP};

const BLOCK: usize = 64;

/// A bit for each byte that ends a word: a comma, a space, a control character such as a tab, or `mark`.
#[inline]
fn separators(block: &[u8; BLOCK], mark: u8) -> u64 {
    let flags = block.map(|byte| u8::from((byte <= b' ') | (byte == b',') | (byte == mark)));
    // The product gathers the low bits of eight bytes in its top byte.
    let gather = |&flags: &[u8; 8]| u64::from_le_bytes(flags).wrapping_mul(0x0102_0408_1020_4080);
    let eights = flags.as_chunks().0.iter();
    eights.fold(0, |bits, flags| bits >> 8 | gather(flags) & 0xFF << 56)
}

/// Visits where each word of `line` starts, and its length. A loop over bytes would mispredict the
/// end of most words.
#[inline]
pub(super) fn each_word(line: &[u8], mark: u8, mut visit: impl FnMut(usize, usize)) {
    let (blocks, rest) = line.as_chunks();
    let mut last = [b' '; BLOCK];
    last[..rest.len()].copy_from_slice(rest);
    let mut start = 0;
    for (number, block) in blocks.iter().chain([&last]).enumerate() {
        let mut ends = separators(block, mark);
        while ends != 0 {
            let end = number * BLOCK + ends.trailing_zeros() as usize;
            if end > start {
                visit(start, end - start);
            }
            (start, ends) = (end + 1, ends & (ends - 1));
        }
    }
}

impl Lexicon<'_> {
    /// The owner in a word of a printed list, such as `['east'`. A lone bracket has none.
    #[inline(never)]
    pub(super) fn listed(&self, word: &[u8]) -> Option<u32> {
        let bare = match word {
            [b'[' | b'(', rest @ ..] | rest => rest,
        };
        let bare = match bare {
            [rest @ .., b']' | b')'] | rest => rest,
        };
        let bare = match bare {
            [] => return None,
            [b'\'', inside @ .., b'\''] | [b'"', inside @ .., b'"'] | inside => inside,
        };
        // A list of lists has more brackets.
        let inner = || {
            let word = str::from_utf8(word).ok()?;
            let quoted = word
                .trim_start_matches(['[', '('])
                .trim_end_matches([']', ')']);
            let unquoted = quoted
                .strip_prefix(['"', '\''])
                .and_then(|rest| rest.strip_suffix(['"', '\'']));
            let inner = unquoted.unwrap_or(quoted);
            self.find(inner.as_bytes(), inner.len())
        };
        let found = self.find(bare, bare.len()).or_else(inner);
        Some(found.unwrap_or_else(|| self.stranger(&String::from_utf8_lossy(bare))))
    }

    fn variables(&self, keys: Option<&Path>) -> Vec<(&'static str, String)> {
        let fleet = self.fleet;
        let mut variables = vec![
            ("WTA_SLOTS", fleet.slots.to_string()),
            ("WTA_BACKENDS", self.words.join(",")),
            ("WTA_WEIGHTS", fleet.weights.iter().join(",")),
        ];
        if fleet.is_wide {
            variables.push(("WTA_REPLICAS", fleet.replicas.to_string()));
        }
        if fleet.zones.iter().any(Option::is_some) {
            let mut zones = fleet.zones.iter().map(|zone| zone.as_deref().unwrap_or(""));
            variables.push(("WTA_ZONES", zones.join(",")));
        }
        variables.extend(keys.map(|path| ("WTA_KEYS", path.to_string_lossy().into_owned())));
        variables
    }
}

impl Protocol for Lexicon<'_> {
    fn width(&self) -> usize {
        self.fleet.width()
    }

    /// Room for the longest name in every place, and generous padding.
    fn longest_line(&self) -> usize {
        let longest = self.words.iter().map(String::len).max().unwrap_or(0);
        let weights = if self.fleet.factors.is_empty() {
            0
        } else {
            24 * self.words.len()
        };
        1024 + weights + (longest + 8) * self.width().max(self.words.len())
    }

    fn environment(&self) -> Vec<(&'static str, String)> {
        self.variables(self.keys.map(KeysFile::path))
    }

    fn lasting_environment(&self) -> Vec<(&'static str, String)> {
        self.variables(self.keys.map(KeysFile::keep))
    }

    fn walk(&self) -> u64 {
        self.walk
    }

    /// A fleet may have a few hundred states that take a second each.
    fn least_recheck(&self) -> u64 {
        if self.fleet.is_wide { 1 } else { 3 }
    }

    fn each(&self, ranks: Range<u64>, visit: &mut dyn FnMut(&[u32])) {
        self.fleet.each(ranks, |_, state| visit(&state.members));
    }

    fn write(&self, state: &[u32], text: &mut Vec<u8>) {
        if self.has_ring && !Fleet::is_step(state) {
            text.push(b'\n');
        }
        for &member in state.iter().filter(|&&member| member != STEP) {
            match self.fleet.factors.is_empty() {
                true => text.extend_from_slice(self.words[member as usize - 1].as_bytes()),
                false => text.extend(self.fleet.word(member).bytes()),
            }
            text.push(b' ');
        }
        text.truncate(text.len() - usize::from(!state.is_empty()));
    }

    fn parse(
        &self,
        line: &[u8],
        _: &dyn Fn() -> Vec<u32>,
        entries: &mut Vec<u32>,
    ) -> Result<(), String> {
        if self.fleet.is_wide {
            return self.lists(line, entries);
        }
        let before = entries.len();
        each_word(line, b',', |start, length| {
            let text = &line[start..];
            match self.find(text, length) {
                Some(backend) => entries.push(backend),
                None => entries.extend(self.listed(&text[..length])),
            }
        });
        match (entries.len() - before, self.width()) {
            (found, slots) if found == slots => Ok(()),
            (found, slots) => Err(format!(
                "it has {}, and ‹slots› is {slots}",
                protocol::entries(found)
            )),
        }
    }

    /// An owner that is no backend becomes 0.
    fn fit(&self, live: &[u32], answer: &mut Vec<u32>) -> Result<(), String> {
        if answer.len() != self.width() {
            let live = self
                .fleet
                .live(live)
                .iter()
                .map(|live| live.0)
                .collect_vec();
            return Err(format!(
                "the answer for the live backends {live:?} has {}, and there are {} slots",
                protocol::entries(answer.len() / self.fleet.replicas as usize),
                self.fleet.slots
            ));
        }
        let fleet = self.fleet;
        let greatest = if fleet.is_wide {
            fleet.nobody()
        } else {
            fleet.backends()
        };
        for owner in answer {
            *owner = if *owner > greatest { 0 } else { *owner };
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::fleet::{Backends, Roster};

    #[test]
    fn words_of_any_length_are_found_wherever_they_lie() {
        let mut random = fastrand::Rng::with_seed(0);
        // Each name is the start of the next, and has a near miss of its own length.
        let names: Vec<_> = (1..=255).map(|length| "x".repeat(length)).collect();
        let fleet = Fleet::new(Roster {
            slots: 40,
            backends: Backends::Named(names.clone()),
            ..Roster::default()
        })
        .unwrap();
        let lexicon = Lexicon::new(&fleet);
        for longest in 1..=255 {
            let (mut line, mut expected, mut found) = (Vec::new(), Vec::new(), Vec::new());
            for _ in 0..40 {
                let (length, is_known) = (random.usize(1..=longest), random.bool());
                line.extend([" ", ", ", "\t"][random.usize(..3)].bytes());
                line.extend(names[length - 1].bytes());
                if !is_known {
                    let at = line.len() - random.usize(1..=length);
                    line[at] = b'y';
                }
                expected.push(if is_known { length as u32 } else { 0 });
            }
            lexicon.parse(&line, &Vec::new, &mut found).unwrap();
            assert_eq!(found, expected);
        }
    }
}
