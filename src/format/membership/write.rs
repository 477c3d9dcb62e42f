//! Writing the table that a certificate stores.

use std::io::{self, Write};

use itertools::Itertools;

use crate::function::owners::{Owners, differing};
use crate::problem::fleet::{Change, Fleet};
use crate::run::Run;

/// Returns how many keys' lists it wrote. A stop ends it with [`io::ErrorKind::TimedOut`].
pub(crate) fn write_csv(
    fleet: &Fleet,
    owners: &Owners,
    out: &mut dyn Write,
    run: &Run,
) -> io::Result<u64> {
    match fleet.is_wide {
        true => differences(fleet, owners, out, run),
        false => whole(fleet, owners, out, run).map(|()| fleet.states() * u64::from(fleet.slots)),
    }
}

fn differences(fleet: &Fleet, owners: &Owners, out: &mut dyn Write, run: &Run) -> io::Result<u64> {
    out.write_all(b"changes,owners\n")?;
    let (first, mut line, mut lists) = (owners.row(0), String::new(), 0);
    fleet.try_each(0..fleet.states(), |rank, state| {
        if run.stopped() {
            return Err(io::ErrorKind::TimedOut.into());
        }
        let change = |&change: &Change| format!("{}*{}", change.backend, fleet.factor(change));
        let answer = owners.row(rank);
        let keys = match rank {
            0 => (0..fleet.slots as usize).collect_vec(),
            _ => differing(&first, &answer, fleet.replicas as usize).collect(),
        };
        line.clear();
        line += &state.changes.iter().map(change).join(" ");
        line.push(',');
        for key in keys.iter().map(|&key| key as u32 + 1) {
            line += itoa::Buffer::new().format(key);
            let list = fleet.owners(&answer, key);
            for (place, &owner) in list.iter().enumerate() {
                line.push(if place == 0 { ':' } else { '+' });
                line += itoa::Buffer::new().format(owner);
            }
            line += if list.is_empty() { ":- " } else { " " };
        }
        line.truncate(line.len() - usize::from(!keys.is_empty()));
        line.push('\n');
        lists += keys.len() as u64;
        run.progress.advance(1);
        out.write_all(line.as_bytes())
    })?;
    Ok(lists)
}

fn whole(fleet: &Fleet, owners: &Owners, out: &mut dyn Write, run: &Run) -> io::Result<()> {
    let mut out = io::BufWriter::with_capacity(1 << 16, out);
    out.write_all(b"live")?;
    (1..=fleet.slots).try_for_each(|slot| write!(out, ",slot{slot}"))?;
    // Each number after a comma, padded so that all are copied alike.
    let padded = |number: u32| {
        let (text, mut padded) = (format!(",{number}"), [0; 8]);
        padded[..text.len()].copy_from_slice(text.as_bytes());
        (padded, text.len())
    };
    let texts: Vec<_> = (0..=fleet.backends()).map(padded).collect();
    let mut line = vec![0; 5 * (fleet.backends() + fleet.slots) as usize + 8];
    fleet.try_each(0..fleet.states(), |rank, state| {
        if run.stopped() {
            return Err(io::ErrorKind::TimedOut.into());
        }
        let mut end = 0;
        for (numbers, separator) in [(&state.members, b' '), (&owners.row(rank), b',')] {
            for &number in numbers {
                let (text, length) = &texts[number as usize];
                line[end..end + text.len()].copy_from_slice(text);
                line[end] = separator;
                end += length;
            }
        }
        line[0] = b'\n';
        run.progress.advance(1);
        out.write_all(&line[..end])
    })?;
    out.write_all(b"\n")?;
    out.flush()
}
