//! The files that list a fleet's backends and its keys.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::names::{DELIMITERS, read};
use crate::Result;
use crate::format::text::{Cell, bare, is_null, quoted};
use crate::problem::MAX_WORKERS;
use crate::problem::fleet::roster::{
    MAX_BACKENDS, check_key, check_name, check_weight, check_zone,
};
use crate::problem::fleet::{Backends, Roster};
use crate::run::Run;

/// Whether a cell is blank, or what a spreadsheet or a database writes for that.
fn is_blank(cell: &str) -> bool {
    cell.is_empty() || is_null(cell)
}

/// Sets the backends of `roster`, with their weights and zones.
pub(crate) fn read_backends(path: &Path, roster: &mut Roster, run: &Run) -> Result<()> {
    let (mut names, mut weights, mut zones) = (Vec::new(), Vec::new(), Vec::new());
    let mut marks = HashSet::new();
    let needs = [
        ("‹spread›", roster.spread),
        ("‹lose_zones›", roster.lose_zones),
    ];
    let mut take = |cells: &[&str]| {
        let (name, weight, zone) = (cells[0], cells[1], cells[2]);
        let advice = match name.contains(DELIMITERS) {
            true => "; a table needs a header, such as name,weight,zone",
            false => "",
        };
        check_name(name, true).map_err(|fault| format!("the backend {fault}{advice}"))?;
        // A comma that did not end the cell is a decimal comma, unless it may be one of thousands.
        let is_grouped = weight
            .split_once(',')
            .is_some_and(|(whole, rest)| whole != "0" && rest.len() == 3);
        let number = match weight.replace(',', ".").parse() {
            _ if is_blank(weight) => 1.0,
            Ok(number) if !is_grouped => number,
            _ => {
                return Err(format!(
                    "the weight {} is no plain number, such as 2 or 0.5",
                    quoted(weight)
                ));
            }
        };
        marks.extend(weight.chars().filter(|mark| ",.".contains(*mark)));
        if marks.len() > 1 {
            return Err(
                "the weights have both decimal points and commas; write one kind, and no thousands"
                    .into(),
            );
        } else if name.eq_ignore_ascii_case("total") && zone.is_empty() && !weight.is_empty() {
            return Err("this looks like a sum, and not a backend; remove the row".into());
        }
        check_weight(number).map_err(|fault| format!("{name:?} {fault}"))?;
        // `NA` may be a continent.
        let is_error = zone.starts_with('#') && Cell::of(zone) == Cell::Missing;
        let zone = Some(zone).filter(|&zone| zone == "NA" || !is_blank(zone) && !is_error);
        match (zone, needs.iter().find(|need| need.1)) {
            (Some(zone), _) => check_zone(zone).map_err(|fault| format!("the zone {fault}"))?,
            (None, Some((setting, _))) => {
                return Err(format!("{name:?} has no zone, which {setting} needs"));
            }
            (None, None) => {}
        }
        names.push(name.to_owned());
        weights.push(number);
        zones.push(zone.map(str::to_owned));
        Ok(())
    };
    read(
        path,
        &["name", "weight", "zone"],
        MAX_BACKENDS,
        None,
        run,
        &mut take,
    )?;
    (roster.backends, roster.weights, roster.zones) =
        (Backends::Named(names), Some(weights), Some(zones));
    Ok(())
}

/// Sets the keys of `roster`, and which of its backends may own each.
pub(crate) fn read_keys(path: &Path, roster: &mut Roster, run: &Run) -> Result<()> {
    let numbers: HashMap<String, u32> = match &roster.backends {
        Backends::Named(names) => names.iter().cloned().zip(1..).collect(),
        Backends::Count(count) => (1..=MAX_BACKENDS.min(*count))
            .map(|b| (b.to_string(), b))
            .collect(),
    };
    // A printed list has brackets, quotes and other marks, which a name may have too.
    let listed = |text: &str| {
        let mut backends = Vec::new();
        for word in text.split(|c: char| c.is_whitespace() || c == ',') {
            let find = |word: &str| {
                numbers
                    .get(word)
                    .or_else(|| numbers.get(bare(word)))
                    .copied()
            };
            if let Some(backend) = find(word) {
                backends.push(backend);
                continue;
            }
            for part in word.split(DELIMITERS).filter(|part| !bare(part).is_empty()) {
                backends.push(find(part).ok_or_else(|| quoted(part))?);
            }
        }
        Ok::<_, String>(backends)
    };
    let is_backends = |text: &str| listed(text).is_ok_and(|backends| !backends.is_empty());
    let (mut keys, mut eligible) = (Vec::new(), Vec::new());
    let mut take = |cells: &[&str]| {
        check_key(cells[0]).map_err(|fault| format!("the key {fault}"))?;
        // A blank is every backend, and an empty list such as `[]` is none.
        eligible.push(match listed(cells[1]) {
            _ if cells[1].is_empty() => None,
            Ok(backends) => Some(backends),
            Err(_) if is_blank(cells[1]) => None,
            Err(name) => return Err(format!("the eligible backend {name} is not in the fleet")),
        });
        keys.push(cells[0].to_owned());
        Ok(())
    };
    read(
        path,
        &["key", "eligible"],
        MAX_WORKERS,
        Some(&is_backends),
        run,
        &mut take,
    )?;
    (roster.slots, roster.keys, roster.eligible) = (keys.len() as u32, Some(keys), Some(eligible));
    Ok(())
}
