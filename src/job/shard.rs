//! One of N equal shares of a job, and how a scheduler's environment names it.

use std::fmt;
use std::num::ParseIntError;
use std::ops::Range;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

const MAX_SHARDS: u64 = 1_000_000;

/// Share `k` of `n`, counted from 1.
#[derive(Clone, Copy, Debug, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub k: u64,
    pub n: u64,
    /// The job array that it runs in, which serves only to word advice.
    #[serde(skip)]
    pub array: Option<Array>,
}

impl PartialEq for Shard {
    fn eq(&self, other: &Self) -> bool {
        (self.k, self.n) == (other.k, other.n)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.k, self.n)
    }
}

type Environment<'a> = &'a dyn Fn(&str) -> Option<String>;

impl Shard {
    pub fn new(k: u64, n: u64) -> Result<Self> {
        if n > MAX_SHARDS || !(1..=n).contains(&k) {
            return Err(Error::Input(format!(
                "shard {k}/{n}: K must be from 1 to N, and N at most {MAX_SHARDS}"
            )));
        }
        Ok(Self { k, n, array: None })
    }

    /// The end of the names of its files.
    pub fn suffix(self) -> String {
        format!("-part{}of{}", self.k, self.n)
    }

    pub fn span(self, units: u64) -> Range<u64> {
        let cut = |k: u64| (u128::from(units) * u128::from(k) / u128::from(self.n)) as u64;
        cut(self.k - 1)..cut(self.k)
    }

    /// Reads `K/N`, `auto`, or `auto:FIRST-LAST[:STEP]`.
    pub fn parse(text: &str, environment: Environment, warn: &dyn Fn(&str)) -> Result<Self> {
        let malformed = || {
            Error::Input(format!(
                "‹shard = {text:?}› is none of K/N, auto and auto:FIRST-LAST[:STEP]"
            ))
        };
        if let Some((k, n)) = text.split_once('/') {
            let (k, n) = number(k).ok().zip(number(n).ok()).ok_or_else(malformed)?;
            return Self::new(k, n);
        }
        let array = match text.strip_prefix("auto:") {
            Some(array) => Some(array.parse().map_err(|_| malformed())?),
            None if text == "auto" => Array::submitted(environment)?,
            None => return Err(malformed()),
        };
        let task = array
            .map(|array: Array| array.place(required(environment, "SLURM_ARRAY_TASK_ID")?))
            .transpose()?;
        const NO_LAUNCHER: &str =
            "‹shard = auto› found no Slurm job array, srun or mpirun in the environment; give K/N";
        let shard = match (task, rank(environment, warn)?) {
            (Some(task), Some(rank)) => Self::new((task.k - 1) * rank.n + rank.k, task.n * rank.n)?,
            (Some(shard), None) | (None, Some(shard)) => shard,
            (None, None) => return Err(Error::Input(NO_LAUNCHER.into())),
        };
        Ok(Self { array, ..shard })
    }
}

fn number(text: &str) -> Result<u64, ParseIntError> {
    text.parse::<u32>().map(u64::from)
}

fn required(environment: Environment, name: &str) -> Result<u64> {
    let text = environment(name)
        .ok_or_else(|| Error::Input(format!("‹shard = auto› needs {name}, which is not set")))?;
    number(&text).map_err(|_| {
        Error::Input(format!(
            "‹shard = auto›: {name} is {text:?}, which is not a count"
        ))
    })
}

/// False in a batch script, which has a step's variables too if it was submitted from inside one.
/// Only the title of the daemon that started the task tells the two apart.
fn is_in_step(environment: Environment, warn: &dyn Fn(&str)) -> bool {
    match environment("SLURM_TASK_PID").map(|task| crate::system::parent_title(&task)) {
        Some(Ok(title)) => !title.contains(".batch]"),
        Some(Err(cause)) => {
            warn(&format!(
                "assuming that srun started this process, and not sbatch: {cause}"
            ));
            true
        }
        None => true,
    }
}

/// This process's place among those that one launcher started.
fn rank(environment: Environment, warn: &dyn Fn(&str)) -> Result<Option<Shard>> {
    // mpirun comes first: under Slurm its ranks inherit the variables of the step that started its daemons.
    // A batch script has SLURM_PROCID and SLURM_NTASKS too, but only srun sets SLURM_STEP_NUM_TASKS.
    [
        ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
        ("PMI_RANK", "PMI_SIZE"),
        ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
    ]
    .into_iter()
    .find(|(_, size)| environment(size).is_some())
    .filter(|(rank, _)| *rank != "SLURM_PROCID" || is_in_step(environment, warn))
    .map(|(rank, size)| {
        Shard::new(
            required(environment, rank)? + 1,
            required(environment, size)?,
        )
    })
    .transpose()
}

/// The indices of a whole job array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Array {
    first: u64,
    last: u64,
    step: u64,
}

/// `FIRST-LAST[:STEP]`, as `sbatch --array` takes it.
impl fmt::Display for Array {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.first, self.last)?;
        if self.step == 1 {
            Ok(())
        } else {
            write!(f, ":{}", self.step)
        }
    }
}

impl FromStr for Array {
    type Err = ParseIntError;

    fn from_str(text: &str) -> Result<Self, ParseIntError> {
        let (range, step) = text.split_once(':').unwrap_or((text, "1"));
        let (first, last) = range.split_once('-').unwrap_or((range, ""));
        Ok(Self {
            first: number(first)?,
            last: number(last)?,
            step: number(step)?,
        })
    }
}

impl Array {
    /// The index of the task that does `shard`. Each task does equally many shards.
    pub fn index_of(self, shard: Shard) -> Option<u64> {
        let each = shard.n.checked_div(self.count()?)?;
        Some(self.first + (shard.k - 1).checked_div(each)? * self.step)
    }

    /// The running array, unless it looks like a few indices of a larger one.
    fn submitted(environment: Environment) -> Result<Option<Self>> {
        if environment("SLURM_ARRAY_TASK_ID").is_none() {
            return Ok(None);
        }
        let [first, last, step, count] = ["MIN", "MAX", "STEP", "COUNT"]
            .map(|name| required(environment, &format!("SLURM_ARRAY_TASK_{name}")));
        let (array, count) = (
            Self {
                first: first?,
                last: last?,
                step: step?,
            },
            count?,
        );
        if count < 2 || array.count() != Some(count) || (array.step == 1 && array.first > 1) {
            return Err(Error::Input(format!(
                "‹shard = auto›: this array has {count} of the indices {}-{}, so it looks resubmitted and does not say how many \
                 shards there are; name the whole array, as in ‹shard = auto:1-100›",
                array.first, array.last
            )));
        }
        Ok(Some(array))
    }

    fn count(self) -> Option<u64> {
        Some(self.last.checked_sub(self.first)?.checked_div(self.step)? + 1)
    }

    fn place(self, index: u64) -> Result<Shard> {
        let Self { first, last, step } = self;
        match self.count() {
            Some(count)
                if (first..=last).contains(&index) && (index - first).is_multiple_of(step) =>
            {
                Shard::new((index - first) / step + 1, count)
            }
            _ => Err(Error::Input(format!(
                "‹shard = auto›: SLURM_ARRAY_TASK_ID is {index}, which is not in the array {first}-{last}:{step}"
            ))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `array` is ID, MIN, MAX, STEP and COUNT.
    fn parse(text: &str, array: &[u32], others: &[(&str, &str)]) -> String {
        let names =
            ["ID", "MIN", "MAX", "STEP", "COUNT"].map(|name| format!("SLURM_ARRAY_TASK_{name}"));
        let mut variables: std::collections::HashMap<_, _> = names
            .into_iter()
            .zip(array.iter().map(u32::to_string))
            .collect();
        variables.extend(
            others
                .iter()
                .map(|&(name, value)| (name.to_owned(), value.to_owned())),
        );
        Shard::parse(text, &|name| variables.get(name).cloned(), &|_| {})
            .map_or_else(|error| error.to_string(), |shard| shard.to_string())
    }

    #[test]
    fn arrays_start_anywhere_and_step() {
        assert_eq!(parse("auto", &[0, 0, 9, 1, 10], &[]), "1/10");
        assert_eq!(parse("auto", &[10, 1, 10, 1, 10], &[]), "10/10");
        assert_eq!(parse("auto", &[6, 2, 10, 2, 5], &[]), "3/5");
    }

    #[test]
    fn a_resubmitted_array_needs_the_whole_one_named() {
        for array in [
            [7, 3, 7, 1, 2],
            [5, 5, 6, 1, 2],
            [1, 1, 1, 1, 1],
            [1, 1, 9, 0, 9],
        ] {
            assert!(parse("auto", &array, &[]).contains("looks resubmitted"));
        }
        assert_eq!(parse("auto:0-9", &[7, 3, 7, 1, 2], &[]), "8/10");
        assert_eq!(parse("auto:1-13:3", &[7, 7, 7, 1, 1], &[]), "3/5");
        assert!(parse("auto:0-12:3", &[7, 7, 7, 1, 1], &[]).contains("not in the array"));
    }

    #[test]
    fn launchers_give_ranks() {
        let srun = [("SLURM_PROCID", "1"), ("SLURM_STEP_NUM_TASKS", "2")];
        let mpirun = [("OMPI_COMM_WORLD_RANK", "2"), ("OMPI_COMM_WORLD_SIZE", "3")];
        assert_eq!(parse("auto", &[], &srun), "2/2");
        assert_eq!(parse("auto", &[], &[srun, mpirun].concat()), "3/3");
        assert_eq!(parse("auto", &[2, 1, 4, 1, 4], &srun), "4/8");
        assert!(
            parse("auto", &[], &[("SLURM_PROCID", "0"), ("SLURM_NTASKS", "4")])
                .contains("found no")
        );
        assert!(
            parse("auto", &[], &[("PMI_RANK", "x"), ("PMI_SIZE", "4")])
                .contains("PMI_RANK is \"x\"")
        );
    }

    #[test]
    fn spans_tile_the_units_evenly() {
        for (units, n) in [(0, 3), (5, 7), (1000, 7), (10u64.pow(18), 9973)] {
            let mut next = 0;
            for k in 1..=n {
                let span = Shard::new(k, n).unwrap().span(units);
                assert!(span.start == next && (span.end - span.start).abs_diff(units / n) <= 1);
                next = span.end;
            }
            assert_eq!(next, units);
        }
    }
}
