//! The backends in a cell of a table.

use std::collections::HashMap;

use super::Lexicon;
use crate::error::printable;
use crate::format::text::{Cell, bare, is_null, quoted, words};
use crate::{Error, Result};

pub(super) struct Cells<'a> {
    pub lexicon: &'a Lexicon<'a>,
    /// Names such as `[::1]:80`, as they look when a cell has lost its quotes and brackets.
    trimmed: HashMap<String, u32>,
}

impl<'a> Cells<'a> {
    pub fn new(lexicon: &'a Lexicon<'a>) -> Result<Self> {
        let trimmed = HashMap::new();
        let mut cells = Self { lexicon, trimmed };
        for backend in 1..=lexicon.fleet.backends() {
            let name = lexicon.fleet.name(backend);
            let rest = bare(&name);
            if rest == name {
                continue;
            } else if rest.is_empty() || cells.exactly(rest).is_some() {
                return Err(Error::Input(format!(
                    "a table cannot tell the backend {name:?} from {}; rename it",
                    quoted(rest)
                )));
            }
            cells.trimmed.insert(rest.into(), backend);
        }
        Ok(cells)
    }

    fn exactly(&self, word: &str) -> Option<u32> {
        let found = self.lexicon.find(word.as_bytes(), word.len());
        found.or_else(|| self.trimmed.get(word).copied())
    }

    /// A spreadsheet may have turned 3 into `3.0` or `3,0`. The second is a list if 0 is a backend.
    pub fn backend(&self, cell: &str) -> Option<u32> {
        self.exactly(cell).or_else(|| {
            let number = Cell::of(cell).whole()?;
            let is_list = cell.contains(',') && words(cell).all(|w| self.exactly(w).is_some());
            self.exactly(&number.to_string()).filter(|_| !is_list)
        })
    }

    /// A live backend, which in a fleet may have its weight: `a=0.5`.
    pub fn member(&self, word: &str) -> Result<u32, String> {
        let fleet = self.lexicon.fleet;
        let (name, weight) = match word.split_once('=').filter(|_| fleet.is_wide) {
            Some((name, weight)) => (name, Some(weight.trim().parse().ok())),
            None => (word, None),
        };
        let known = if fleet.is_wide {
            "the backends"
        } else {
            "‹backends›"
        };
        let fault = |why| format!("`{:.40}` is {why}", printable(word));
        let backend = self
            .backend(name)
            .ok_or_else(|| fault(format!("none of {known}")))?;
        let fits =
            |&member: &u32| weight.is_none_or(|given| given == Some(fleet.weight(member).to_f64()));
        let member = fleet.members(backend).find(fits);
        member.ok_or_else(|| {
            fault("not that backend's weight, or that times a factor of ‹reweight›".into())
        })
    }

    /// The names in a word. In a fleet that may be `a+b`, `-`, or a list.
    pub fn names<'c>(&self, word: &'c str) -> Vec<&'c str> {
        if !self.lexicon.fleet.is_wide || self.backend(word).is_some() {
            return vec![word];
        } else if matches!(word, "" | "-" | "None") || is_null(word) {
            return Vec::new();
        }
        words(word)
            .flat_map(|word| word.split('+'))
            .map(bare)
            .collect()
    }

    /// Whether a word gives backends, or says that there are none.
    pub fn is_entry(&self, word: &str) -> bool {
        let is_known = |name: &&str| {
            self.backend(name.split('=').next().unwrap_or(name))
                .is_some()
        };
        self.backend(word).is_some()
            || self.lexicon.fleet.is_wide && (word == "-" || self.names(word).iter().any(is_known))
    }

    /// The words of a cell, which is one word if it is a backend's name. In a list of lists, each list is one.
    pub fn split<'c>(&self, cell: &'c str) -> Vec<&'c str> {
        let is_nested =
            self.lexicon.fleet.is_wide && self.trimmed.is_empty() && cell.contains([']', ')']);
        let list = |text: &'c str| bare(text.trim_start_matches([',', ';', ' ']));
        match self.backend(cell) {
            Some(_) => vec![cell],
            None if is_nested => cell.split([']', ')']).map(list).collect(),
            None => words(cell).collect(),
        }
    }

    /// How many of the words of a cell give backends.
    pub fn count(&self, cell: &str) -> usize {
        self.split(cell)
            .into_iter()
            .filter(|word| self.is_entry(word))
            .count()
    }
}
