//! The answers in a certificate's table, for a run to be compared with.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use itertools::Itertools;
use serde_json::{Value, json};

use super::Lexicon;
use super::table::lack;
use crate::format::text::{self, Input, unreadable};
use crate::format::{Attachment, atomic, printable, sha256_of_file};
use crate::function::owners::Owners;
use crate::problem::fleet::{Change, Fleet};
use crate::run::Run;
use crate::{Error, Result};

/// Refuses the stored table of a fleet, whose numbers mean nothing without its certificate.
pub(super) fn is_certificate(path: &Path) -> Result<bool> {
    let mut start = Vec::new();
    // What is read from a pipe would be lost.
    if path.is_file() {
        let read = File::open(path).and_then(|file| file.take(4096).read_to_end(&mut start));
        read.map_err(Error::io("read", path))?;
    }
    if start.starts_with(b"changes,owners\n,1:") {
        let name = Input::name(path);
        return Err(Error::Input(format!(
            "{name} is a fleet's stored table; give its certificate instead"
        )));
    }
    let start = String::from_utf8_lossy(&start);
    let has = |field| start.contains(&format!("\"{field}\":"));
    Ok(start.trim_start().starts_with('{') && has("format") && has("kind") && has("signer"))
}

/// Refuses a certificate of another fleet. It may have more states, and need not name keys or zones.
fn compare(theirs: &Value, fleet: &Fleet, run: &Run) -> Result<(), String> {
    let has_zones = fleet.zones.iter().any(Option::is_some);
    for (field, ours, usual) in [
        ("slots", json!(fleet.slots), None),
        ("backends", json!(fleet.backends()), None),
        ("names", json!(fleet.names), None),
        ("weights", json!(fleet.weights), None),
        ("zones", json!(has_zones.then_some(&fleet.zones)), None),
        ("keys", json!(fleet.keys.as_deref()), None),
        ("eligible", json!(fleet.eligible.as_deref()), None),
        ("replicas", json!(fleet.replicas), Some(json!(1))),
    ] {
        let theirs = theirs.get(field).or(usual.as_ref()).unwrap_or(&Value::Null);
        if *theirs == ours {
            continue;
        } else if matches!(field, "zones" | "keys") && (theirs.is_null() || ours.is_null()) {
            let note = format!(
                "only one of this run and the certificate names its {field}, so they were not compared"
            );
            run.progress.note(&note);
            continue;
        }
        let lists = theirs.as_array().zip(ours.as_array());
        let first = lists.and_then(|(theirs, ours)| {
            (1..)
                .zip(theirs.iter().zip(ours))
                .find(|(_, (a, b))| a != b)
        });
        let (place, theirs, ours) = match first {
            Some((number, (theirs, ours))) => (format!("entry {number} of "), theirs, ours),
            None => (String::new(), theirs, &ours),
        };
        return Err(format!(
            "it is about another fleet: {place}`{field}` is {:.60} there, and {:.60} here",
            printable(theirs),
            printable(ours)
        ));
    }
    Ok(())
}

/// The rows of a stored table of either kind.
struct Rows<'a> {
    fleet: &'a Fleet,
    /// The answer that the rows of a fleet's table differ from.
    first: Vec<u32>,
}

impl Rows<'_> {
    fn number(text: &str, least: u32, most: u32) -> Option<u32> {
        text.parse()
            .ok()
            .filter(|number| (least..=most).contains(number))
    }

    /// A row's rank, if that state is asked about, and its answer. `None` for a damaged row.
    fn whole(&mut self, live: &str, owners: &str) -> Option<(Option<u64>, Vec<u32>)> {
        let (fleet, backends) = (self.fleet, self.fleet.backends());
        let member = |text| Some(fleet.member(Self::number(text, 1, backends)?, 0));
        let members: Vec<_> = live.split(' ').map(member).collect::<Option<_>>()?;
        let owners = owners
            .split(',')
            .map(|text| Self::number(text, 0, backends));
        let owners: Vec<_> = owners.collect::<Option<_>>()?;
        (owners.len() == fleet.width()).then(|| (fleet.rank(&fleet.changes(&members)), owners))
    }

    /// The same for the table of a fleet.
    fn differences(&mut self, changes: &str, entries: &str) -> Option<(Option<u64>, Vec<u32>)> {
        let (fleet, replicas) = (self.fleet, self.fleet.replicas as usize);
        let (mut asked, mut answer) = (Some(Vec::new()), self.first.clone());
        for change in changes.split_terminator(' ') {
            let (backend, factor) = change.split_once('*')?;
            let backend = Self::number(backend, 1, fleet.backends())?;
            let mut ours = (0..=fleet.factors.len() as u32).map(|level| Change { backend, level });
            let change = ours.find(|&change| fleet.factor(change).to_string() == factor);
            asked = asked
                .zip(change)
                .map(|(before, change)| [before, vec![change]].concat());
        }
        asked
            .iter()
            .flatten()
            .tuple_windows()
            .all(|(a, b)| a.backend < b.backend)
            .then_some(())?;
        answer.resize(fleet.width(), fleet.nobody());
        for entry in entries.split_terminator(' ') {
            let (key, owners) = entry.split_once(':')?;
            let key = Self::number(key, 1, fleet.slots)? as usize - 1;
            let list = &mut answer[key * replicas..][..replicas];
            list.fill(fleet.nobody());
            for (place, owner) in owners.split('+').filter(|_| owners != "-").enumerate() {
                *list.get_mut(place)? = Self::number(owner, 0, fleet.surplus())?;
            }
        }
        if self.first.is_empty() {
            self.first.clone_from(&answer);
        }
        Some((asked.and_then(|changes| fleet.rank(&changes)), answer))
    }
}

fn read_table(
    input: Input,
    is_wide: bool,
    fleet: &Fleet,
    owners: &mut Owners,
    run: &Run,
) -> Result<u64> {
    let (mut input, mut line, mut unasked) = (BufReader::new(input), Vec::new(), 0);
    let (mut rows, longest) = (
        Rows {
            fleet,
            first: Vec::new(),
        },
        16 * (fleet.width() as u64 + 8192),
    );
    for number in 1u64.. {
        line.clear();
        let read = input.by_ref().take(longest).read_until(b'\n', &mut line);
        if read.map_err(unreadable)? == 0 {
            break;
        } else if number == 1 {
            continue;
        }
        let parse = if is_wide {
            Rows::differences
        } else {
            Rows::whole
        };
        let cells = str::from_utf8(&line)
            .ok()
            .and_then(|line| line.strip_suffix('\n')?.split_once(','));
        match cells.and_then(|(state, answer)| parse(&mut rows, state, answer)) {
            Some((Some(rank), answer)) if !owners.known[rank as usize] => {
                owners.set(rank, &answer, run)?
            }
            Some((None, _)) => unasked += 1,
            _ => {
                return Err(Error::Input(format!(
                    "line {number} is not a row of a stored table"
                )));
            }
        }
    }
    Ok(unasked)
}

/// Fills `owners` from the table of the certificate at `path`. Its signature and its claim are for `check`.
pub(super) fn read(path: &Path, lexicon: &Lexicon, owners: &mut Owners, run: &Run) -> Result<()> {
    let (fleet, refuse) = (lexicon.fleet, |why: &str| {
        Error::Input(format!("{}: {why}", Input::name(path)))
    });
    let bytes = std::fs::metadata(path)
        .map_err(Error::io("read", path))?
        .len();
    run.require(16 * bytes, "reading the certificate")?;
    let text = std::fs::read(path).map_err(Error::io("read", path))?;
    let theirs: Value = serde_json::from_slice(&text)
        .map_err(|cause| refuse(&format!("this is not JSON: {cause}")))?;
    let is_wide = theirs["kind"] == "fleet";
    if theirs["format"] != 1 || !is_wide && theirs["kind"] != "membership" {
        return Err(refuse("this is not a certificate that `membership` writes"));
    } else if is_wide && !fleet.is_wide {
        return Err(refuse(
            "this is the certificate of a fleet; give the flags that it was made with",
        ));
    }
    compare(&theirs, fleet, run).map_err(|why| refuse(&why))?;
    let stored = serde_json::from_value::<Attachment>(theirs["function"]["table"].clone()).ok();
    let Some(stored) = stored.filter(|stored| !stored.file.contains('/')) else {
        return Err(refuse(
            "this certificate has no table beside it, as one of a program has",
        ));
    };
    let table = atomic::folder_of(path).join(&stored.file);
    if !table.is_file() {
        return Err(refuse(&format!(
            "its table {} is not beside it",
            printable(&stored.file)
        )));
    } else if sha256_of_file(&table).map_err(Error::io("read", &table))? != stored.sha256 {
        return Err(refuse(&format!(
            "its table {} does not have the hash that it names",
            printable(&stored.file)
        )));
    }
    let unasked = text::read_file(&table, ": ", run, |input| {
        read_table(input, is_wide, fleet, owners, run)
    })?;
    if let Some(lack) = lack(lexicon, owners) {
        return Err(refuse(&format!("{lack}; it was made with other states")));
    } else if unasked > 0 {
        let name = Input::name(path);
        run.progress.note(&format!(
            "{name}: rows for states that are not asked about were left out: {unasked}"
        ));
    }
    Ok(())
}
