//! From the word for a backend to its number. Every owner in every answer comes through here.

use std::sync::OnceLock;

use itertools::Itertools;

use super::KeysFile;
use crate::error::printable;
use crate::problem::fleet::Fleet;

/// A word of up to this many bytes is its own key.
const SHORT: usize = 8;

#[derive(Clone, Copy, Default)]
struct Bucket {
    key: u64,
    length: u32,
    /// 0 in an empty bucket.
    backend: u32,
}

/// The names of a fleet's backends, or their numbers as text, in a hash table with linear probing.
pub(crate) struct Lexicon<'a> {
    pub fleet: &'a Fleet,
    /// The keys for a program to read.
    pub keys: Option<&'a KeysFile>,
    /// Whether a program keeps a ring, which an empty line starts afresh.
    pub has_ring: bool,
    /// The states in each walk, if walks are asked.
    pub walk: u64,
    pub(super) words: Vec<String>,
    buckets: Vec<Bucket>,
    /// An owner that was no backend, to tell the user of.
    stranger: OnceLock<String>,
}

fn scatter(key: u64) -> u64 {
    let product = u128::from(key) * 0x9E37_79B9_7F4A_7C15;
    product as u64 ^ (product >> 64) as u64
}

#[inline]
fn short_key(bytes: u64, length: usize) -> u64 {
    bytes & u64::MAX >> (8 * (SHORT - length))
}

/// The key of the first `length` bytes of `text`. What follows them only makes the load faster.
#[inline]
fn key(text: &[u8], length: usize) -> u64 {
    let load = |at: usize| {
        let bytes = text[at..].first_chunk().copied().unwrap_or_else(|| {
            std::array::from_fn(|place| text.get(at + place).copied().unwrap_or(0))
        });
        u64::from_le_bytes(bytes)
    };
    if length <= SHORT {
        return short_key(load(0), length.max(1));
    }
    let last = length - SHORT;
    let starts = (0..last).step_by(SHORT);
    starts.fold(load(last), |key, at| scatter(key) ^ load(at))
}

impl<'a> Lexicon<'a> {
    pub fn new(fleet: &'a Fleet) -> Self {
        let words: Vec<_> = (1..=fleet.backends()).map(|b| fleet.name(b)).collect();
        // Nearly empty, since each collision costs a mispredicted branch.
        let size = (64 * words.len()).min(1 << 14).next_power_of_two();
        let mut buckets = vec![Bucket::default(); size];
        for (word, backend) in words.iter().zip(1..) {
            let (key, length) = (key(word.as_bytes(), word.len()), word.len() as u32);
            let mut at = scatter(key) as usize % size;
            while buckets[at].backend != 0 {
                at = (at + 1) % size;
            }
            buckets[at] = Bucket {
                key,
                length,
                backend,
            };
        }
        Self {
            fleet,
            keys: None,
            has_ring: false,
            walk: 1,
            words,
            buckets,
            stranger: OnceLock::new(),
        }
    }

    /// The backend whose word is exactly the first `length` bytes of `text`.
    #[inline(always)]
    pub(super) fn find(&self, text: &[u8], length: usize) -> Option<u32> {
        // The usual case, small enough to inline: a short word in its own bucket.
        if let (1..=SHORT, Some(&bytes)) = (length, text.first_chunk()) {
            let key = short_key(u64::from_le_bytes(bytes), length);
            let bucket = &self.buckets[scatter(key) as usize & (self.buckets.len() - 1)];
            if (bucket.key, bucket.length as usize) == (key, length) {
                return Some(bucket.backend);
            }
        }
        self.search(text, length)
    }

    #[inline(never)]
    fn search(&self, text: &[u8], length: usize) -> Option<u32> {
        let key = key(text, length);
        let mut at = scatter(key) as usize;
        loop {
            let bucket = self.buckets[at & (self.buckets.len() - 1)];
            if bucket.backend == 0 {
                return None;
            }
            let word = || self.words[bucket.backend as usize - 1].as_bytes();
            if (bucket.key, bucket.length as usize) == (key, length)
                && (length <= SHORT || word() == &text[..length])
            {
                return Some(bucket.backend);
            }
            at = at.wrapping_add(1);
        }
    }

    /// The owner that stands for a word that is no backend.
    #[cold]
    pub(super) fn stranger(&self, word: &str) -> u32 {
        self.stranger
            .get_or_init(|| word.chars().take(40).collect());
        0
    }

    /// A state for a message.
    pub fn brief(&self, members: &[u32]) -> String {
        let words = members
            .iter()
            .map(|&member| self.fleet.word(member))
            .join(" ");
        format!("{:.200}", printable(words))
    }

    /// What to tell the user if some owner was no backend at all.
    pub fn note(&self) -> Option<String> {
        let word = printable(self.stranger.get()?);
        if word.is_empty() {
            return Some("a blank owner counts as one that is not live".into());
        }
        let known = match self.fleet.names {
            Some(_) if self.fleet.is_wide => "the backends".to_owned(),
            Some(_) => "the names in ‹backends›".to_owned(),
            None => format!("the backends 1 to {}", self.fleet.backends()),
        };
        Some(format!("the owner `{word}` is none of {known}"))
    }
}
