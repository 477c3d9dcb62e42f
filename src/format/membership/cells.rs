//! The backends in a cell of a table.

use std::collections::HashMap;

use super::Lexicon;
use crate::format::text::{Cell, bare, quoted, words};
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

    /// The words of a cell, which is one word if it is a backend's name.
    pub fn split<'c>(&self, cell: &'c str) -> Vec<&'c str> {
        match self.backend(cell) {
            Some(_) => vec![cell],
            None => words(cell).collect(),
        }
    }

    /// How many of the words of a cell are backends.
    pub fn count(&self, cell: &str) -> usize {
        let words = self.split(cell).into_iter();
        words.filter_map(|word| self.backend(word)).count()
    }
}
