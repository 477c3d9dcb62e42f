//! Where a row has its live backends and its owners.
//!
//! The header and the first rows suggest some layouts, and the one that finds the most states in those
//! rows is taken. Every state must have a row, so a wrong layout cannot shrink the problem.

use std::collections::HashMap;

use itertools::Itertools;

use super::cells::Cells;
use crate::error::printable;
use crate::format::table::column::{self, Column, Role};
use crate::format::table::sheet::Sheet;
use crate::format::text::{Cell, bare};

/// What the live backends are called. Most tables could have another use for the second words.
const LIVE: [&str; 2] = [
    "live alive up liveset livebackend",
    "state backend member node server",
];
const DOWN: &str = "down dead failed lost removed";

fn is_among(words: &str, column: &Column) -> bool {
    words.split(' ').contains(&column.stem.as_str())
}

/// Whether a name is one that a table gives its live backends, or its row numbers.
pub(super) fn is_label(cell: &str) -> bool {
    let (role, stem, _) = column::name(cell);
    let mut live = LIVE.iter().flat_map(|words| words.split(' '));
    live.contains(&stem.as_str()) || role == Role::Index && !stem.is_empty()
}

/// Whether a column says that it lists the backends that are not live.
pub(super) fn is_down(column: &Column) -> bool {
    is_among(DOWN, column)
}

#[derive(Clone)]
enum Parts {
    /// The header tells these columns apart. Any beyond `width` are blank.
    Named {
        live: Vec<usize>,
        owners: Vec<usize>,
        width: usize,
    },
    /// The owners are the last cells, or the first, and the others are the live backends.
    Counted { live_last: bool, is_padded: bool },
}

#[derive(Clone)]
pub(super) struct Layout {
    parts: Parts,
    /// Columns that are blank in every row.
    margins: Vec<usize>,
    pub left_out: Vec<usize>,
}

/// The columns of the owners among `groups`, if only one choice fits.
fn owners_among(groups: &[&Vec<&Column>], cells: &Cells) -> Option<Vec<usize>> {
    let slots = cells.lexicon.fleet.slots as usize;
    // Columns that are called as the keys are may come in any order.
    if let Some(keys) = &cells.lexicon.fleet.keys {
        let columns = groups.iter().copied().flatten();
        let places: HashMap<_, _> = columns.map(|column| (column.label, column.at)).collect();
        let named = keys.iter().map(|key| places.get(bare(key)).copied());
        if let Some(places) = named.collect() {
            return Some(places);
        }
    }
    let is_data = |column: &Column| column.role != Role::Index && !is_down(column);
    // A comment may name a backend too, but has other words beside it.
    let is_owners = |cell: &&&str| {
        let is_owner = |word: &&str| cells.is_entry(word) || Cell::of(word) != Cell::Text;
        let words = cells.split(cell);
        words.len() == slots && words.iter().all(is_owner) && cells.count(cell) > 0
    };
    let fits = |group: &&&Vec<&Column>| match group[..] {
        [one] => is_data(one) && 2 * one.cells.iter().filter(is_owners).count() > one.cells.len(),
        _ => group.len() == slots && group[0].role != Role::Index,
    };
    let mut rest = groups.iter().copied().flatten().copied().collect_vec();
    rest.retain(|column| is_data(column));
    rest.sort_by_key(|column| column.at);
    let group = groups.iter().filter(fits).at_most_one().ok()?;
    let rest = (rest.len() == slots).then_some(&rest);
    group.copied().or(rest).map(|group| column::places(group))
}

impl Layout {
    pub fn find(sheet: &Sheet, cells: &Cells) -> Self {
        let fleet = cells.lexicon.fleet;
        let is_margin = |column: &&Column| {
            let blank = |cell: Option<&&str>| cell.is_none_or(|cell| bare(cell).is_empty());
            column.label.is_empty() && sheet.rows.iter().all(|row| blank(row.cells.get(column.at)))
        };
        let (margins, used): (Vec<_>, Vec<_>) = sheet.columns.iter().partition(is_margin);
        let margins = column::places(&margins);
        let mut layouts = Vec::new();

        let groups = column::by_stem(&used);
        let called = |words| groups.iter().filter(move |group| is_among(words, group[0]));
        let lives = match called(LIVE[0]).collect_vec() {
            lives if lives.is_empty() => called(LIVE[1]).chain(&groups).collect(),
            lives => lives,
        };
        for live in lives.into_iter().take(8).filter(|_| sheet.header.is_some()) {
            let others = groups.iter().filter(|group| group[0].at != live[0].at);
            let Some(owners) = owners_among(&others.collect_vec(), cells) else {
                continue;
            };
            let (live, width) = (column::places(live), sheet.width);
            let taken = live.iter().chain(&owners).sorted().collect_vec();
            let mut left_out = column::places(&used);
            left_out.retain(|at| *at < width && taken.binary_search(&at).is_err());
            layouts.push(Self {
                parts: Parts::Named {
                    live,
                    owners,
                    width,
                },
                margins: margins.clone(),
                left_out,
            });
        }

        let is_index = |first: &&&Column| {
            let is_called = sheet.header.is_some() && first.role == Role::Index;
            first.is_index || is_called && first.cells.iter().all(|cell| cells.count(cell) == 0)
        };
        let index = used.first().filter(is_index).map(|first| vec![first.at]);
        let mut indexes = [Some(Vec::new()), index];
        indexes.rotate_left(sheet.header.is_some().into());
        // A last owner that is always blank looks like a margin.
        let leading = margins.iter().copied().zip(0..).take_while(|(a, b)| a == b);
        let choices = itertools::iproduct!(
            [false, true],
            indexes.into_iter().flatten(),
            [margins.clone(), leading.map(|(at, _)| at).collect()],
            [false, true]
        );
        let counted = |(live_last, left_out, margins, is_padded)| Self {
            parts: Parts::Counted {
                live_last,
                is_padded,
            },
            margins,
            left_out,
        };
        layouts.extend(choices.map(counted));

        let rows = sheet.rows.iter();
        let rows = rows.map(|row| row.cells.iter().map(|cell| bare(cell)).collect_vec());
        let (rows, mut best) = (rows.collect_vec(), (0, 0));
        for (at, layout) in layouts.iter().enumerate() {
            let live = rows.iter().filter_map(|row| layout.row(row, cells).ok());
            let live = live.filter(|(live, _)| live.len() >= fleet.min_live as usize);
            let states = live.map(|(live, _)| live.into_iter().sorted().collect_vec());
            let found = states.unique().count();
            if found > best.1 {
                best = (at, found);
            }
            if found == rows.len() {
                break;
            }
        }
        layouts.swap_remove(best.0)
    }

    /// The members of a row as it lists them, and the word for each slot's owners.
    pub fn row<'c>(
        &self,
        row: &[&'c str],
        cells: &Cells,
    ) -> Result<(Vec<u32>, Vec<&'c str>), String> {
        let fleet = cells.lexicon.fleet;
        let slots = fleet.slots as usize;
        let stray = |at: &usize| row.get(*at).is_some_and(|cell| !cell.is_empty());
        let too_long = |at: usize| {
            let column = at + 1;
            format!(
                "it has a cell in column {column}, which is empty in the header or the first rows"
            )
        };
        if let Some(at) = self.margins.iter().copied().find(stray) {
            return Err(too_long(at));
        }
        let (live, mut owners): (Vec<_>, Vec<_>) = match &self.parts {
            Parts::Named {
                live,
                owners,
                width,
            } => {
                if let Some(at) = (*width..row.len()).find(stray) {
                    return Err(too_long(at));
                }
                let pick =
                    |at: &[usize]| at.iter().filter_map(|&at| row.get(at).copied()).collect();
                (pick(live), pick(owners))
            }
            &Parts::Counted {
                live_last,
                is_padded,
            } => {
                let mut row = row.to_vec();
                for &at in self
                    .margins
                    .iter()
                    .merge(&self.left_out)
                    .collect_vec()
                    .into_iter()
                    .rev()
                {
                    row.drain(at.min(row.len())..(at + 1).min(row.len()));
                }
                // A spreadsheet pads rows of unequal length.
                while is_padded && row.len() > slots + 1 && row.last() == Some(&"") {
                    row.pop();
                }
                let owners = slots.min(row.len().saturating_sub(1));
                if live_last {
                    (row.split_off(owners), row)
                } else {
                    let owners = row.split_off(row.len() - owners);
                    (row, owners)
                }
            }
        };
        if let [list] = owners[..]
            && (slots > 1 || !list.is_empty() && !fleet.is_wide)
        {
            owners = cells.split(list);
        }
        if owners.len() != slots {
            return Err(format!(
                "a row gives the live backends and then {slots} owners, and this one has {}",
                owners.len()
            ));
        }
        let live = live.iter().flat_map(|cell| cells.split(cell));
        let live: Vec<_> = live.map(|word| cells.member(word)).try_collect()?;
        if let Some(twice) = live
            .iter()
            .map(|&member| fleet.backend(member))
            .duplicates()
            .next()
        {
            return Err(format!(
                "{} is twice among the live backends; check ‹slots›, and name the columns in a \
                 header such as live,slot1,slot2",
                printable(fleet.name(twice))
            ));
        }
        if live.is_empty() {
            return Err("it lists no live backend".into());
        }
        Ok((live, owners))
    }
}
