//! Binary vectors at eight entries a byte.

use std::io::{self, BufRead, Write};

use bitvec::prelude::*;

use super::Vector;
use crate::format::text::unreadable;
use crate::{Error, Problem, Result};

const BLOCK_BYTES: u64 = 1 << 16;

fn vector_bytes(problem: Problem) -> u64 {
    u64::from(problem.t()).div_ceil(8)
}

pub(super) fn read(
    mut input: impl BufRead,
    problem: Problem,
    mut visit: impl FnMut(Vector) -> bool,
) -> Result<()> {
    for number in 1u64.. {
        let place = format!("vector {number}");
        let numbers = match read_one(&mut input, problem) {
            Err(Error::Input(why)) => return Err(Error::Input(format!("{place}: {why}"))),
            read => read?,
        };
        if !numbers.is_some_and(|numbers| visit(Vector { place, numbers })) {
            break;
        }
    }
    Ok(())
}

fn read_one(input: &mut impl BufRead, problem: Problem) -> Result<Option<Vec<u32>>> {
    let (length, mut done, mut tasks) = (vector_bytes(problem), 0, Vec::new());
    while done < length {
        let buffer = input.fill_buf().map_err(unreadable)?;
        let bytes = &buffer[..buffer.len().min((length - done) as usize)];
        match (bytes.len(), done) {
            (0, 0) => return Ok(None),
            (0, _) => {
                return Err(Error::Input(format!(
                    "the input ends after {done} of its {length} bytes"
                )));
            }
            _ => {}
        }
        for bit in bytes.view_bits::<Msb0>().iter_ones() {
            let task = 8 * done + bit as u64 + 1;
            if task > problem.t().into() {
                return Err(Error::Input(format!(
                    "bit {task} is set, and t is {}",
                    problem.t()
                )));
            }
            if tasks.len() == problem.workers() {
                return Err(Error::Input(format!(
                    "it has more than w = {} ones",
                    problem.w()
                )));
            }
            tasks.push(task as u32);
        }
        let used = bytes.len();
        input.consume(used);
        done += used as u64;
    }
    problem.state(&tasks).map(Some)
}

pub(super) fn write(out: &mut impl Write, problem: Problem, mut tasks: &[u32]) -> io::Result<()> {
    let length = vector_bytes(problem);
    for first in (0..length).step_by(BLOCK_BYTES as usize) {
        let mut block = bitvec![u8, Msb0; 0; 8 * BLOCK_BYTES.min(length - first) as usize];
        let inside = tasks.partition_point(|&task| u64::from(task) <= 8 * (first + BLOCK_BYTES));
        for &task in &tasks[..inside] {
            block.set((u64::from(task) - 1 - 8 * first) as usize, true);
        }
        tasks = &tasks[inside..];
        out.write_all(block.as_raw_slice())?;
    }
    Ok(())
}
