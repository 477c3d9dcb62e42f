//! The files of `--fleet` and `--keys`: CSV with a header, or a plain list.

use std::collections::BTreeSet;
use std::fmt;

use itertools::Itertools;

use super::values::{Backends, List, weight};
use crate::decimal::Decimal;
use crate::proved::Proved;
use crate::statement::Kind;

/// The values of a file, which is shown by its name.
#[derive(Clone, Debug)]
pub(super) struct Listing<T> {
    path: String,
    names: Vec<String>,
    details: Vec<T>,
}

impl<T> fmt::Display for Listing<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.path.fmt(formatter)
    }
}

/// Each backend's weight and zone.
pub(super) type FleetFile = Listing<(Decimal, Option<String>)>;
/// The backends that are eligible for each key, or none for all.
pub(super) type KeysFile = Listing<BTreeSet<String>>;

pub(super) fn fleet(path: &str) -> Result<FleetFile, String> {
    read(path, ["name", "weight", "zone"], |[_, given, zone]| {
        let weight = if given.is_empty() {
            Some(Decimal::ONE)
        } else {
            weight(given)
        };
        let weight = weight.ok_or("a weight must be above 0, with at most three decimals")?;
        Ok((weight, (!zone.is_empty()).then(|| zone.clone())))
    })
}

pub(super) fn keys(path: &str) -> Result<KeysFile, String> {
    read(path, ["key", "eligible"], |[_, eligible]| {
        Ok(eligible.split_whitespace().map(String::from).collect())
    })
}

impl FleetFile {
    pub fn is_that_of(&self, proved: &Proved) -> bool {
        let (weights, zones): (Vec<_>, Vec<_>) = self.details.iter().cloned().unzip();
        let signed = proved.fleet.as_ref().and_then(|fleet| fleet.zones.clone());
        Backends::Named(List(self.names.clone())).are_those_of(proved)
            && proved.decimal_weights() == Some(weights)
            && signed.unwrap_or(vec![None; zones.len()]) == zones
    }
}

impl KeysFile {
    /// Keys and backends without names are called by their numbers.
    pub fn are_those_of(&self, proved: &Proved) -> bool {
        if !matches!(proved.kind, Kind::Membership | Kind::Fleet) {
            return false;
        }
        let numbers =
            |count: Option<u32>| (1..=count.unwrap_or(0)).map(|n| n.to_string()).collect();
        let fleet = proved.fleet.as_ref();
        let keys: Option<Vec<String>> = fleet.and_then(|fleet| fleet.keys.clone());
        let backends: Vec<String> = proved.names.clone().unwrap_or_else(|| numbers(proved.t));
        let is_as_signed = |(key, given): (usize, &BTreeSet<String>)| {
            let signed = fleet.and_then(|fleet| fleet.eligible.as_ref());
            match signed.map(|all| &all.sets[all.of[key]]) {
                Some(set) if set.len() < backends.len() => {
                    let names = set.iter().map(|&backend| &backends[backend as usize - 1]);
                    !given.is_empty() && names.sorted().eq(given)
                }
                _ => given.is_empty() || backends.iter().sorted().eq(given),
            }
        };
        keys.unwrap_or_else(|| numbers(proved.w)) == self.names
            && self.details.iter().enumerate().all(is_as_signed)
    }
}

/// Reads the rows' cells in these columns, of which the first has the names. Blank lines are skipped.
fn read<T, const N: usize>(
    path: &str,
    columns: [&str; N],
    detail: impl Fn(&[String; N]) -> Result<T, &'static str>,
) -> Result<Listing<T>, String> {
    let text = std::fs::read_to_string(path).map_err(|error| error.to_string())?;
    let lines = (1..).zip(text.trim_start_matches('\u{feff}').lines());
    let mut lines = lines.filter(|(_, line)| !line.trim().is_empty()).peekable();
    let first = lines.peek().ok_or("the file is empty")?.1.to_lowercase();
    let header = [',', ';', '\t'].into_iter().find_map(|separator| {
        let header = cells(&first, separator)?;
        header
            .iter()
            .any(|name| name == columns[0])
            .then_some((separator, header))
    });
    if let Some((_, header)) = &header {
        let known = header
            .iter()
            .filter(|name| columns.contains(&name.as_str()));
        if known.unique().count() < header.len() {
            return Err(format!(
                "the header may have only {}, once each",
                columns.join(", ")
            ));
        }
        lines.next();
    }

    let (mut names, mut details, mut seen) = (Vec::new(), Vec::new(), BTreeSet::new());
    for (number, line) in lines {
        let fault = |what: &str| format!("line {number}: {what}");
        let mut row = [const { String::new() }; N];
        match &header {
            None => row[0] = line.trim().into(),
            Some((separator, header)) => {
                let cells = cells(line, *separator).filter(|cells| cells.len() <= header.len());
                let cells =
                    cells.ok_or_else(|| fault("an open quote, or more cells than columns"))?;
                let cell = |column| cells.get(header.iter().position(|name| name == column)?);
                row = columns.map(|column| cell(column).cloned().unwrap_or_default());
            }
        }
        if row[0].is_empty() || !seen.insert(row[0].clone()) {
            return Err(fault("the name is missing or repeated"));
        }
        details.push(detail(&row).map_err(fault)?);
        names.push(row[0].clone());
    }
    let path = path.into();
    Ok(Listing {
        path,
        names,
        details,
    })
}

/// The cells of a line of CSV, unless a quote is left open.
fn cells(line: &str, separator: char) -> Option<Vec<String>> {
    let mut quoted = false;
    let cells = line.split(|character| {
        quoted ^= character == '"';
        character == separator && !quoted
    });
    let bare = |cell: &str| match cell
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'))
    {
        Some(inside) => inside.replace("\"\"", "\""),
        None => cell.into(),
    };
    let cells = cells.map(str::trim).map(bare).collect();
    (!quoted).then_some(cells)
}
