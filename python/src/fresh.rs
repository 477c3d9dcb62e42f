//! Asks a callable again in fresh interpreters, each with another hash seed. They run as any
//! program does; `wta_verify/_child.py` is the other end.

use std::ops::Range;
use std::sync::OnceLock;

use wta_verify::commands::{Accept, Ask, Program, Protocol, Questions, Run, Spelling::Keywords};
use wta_verify::{Error, Result};

use crate::callable::Codec;

/// A child cuts the text of a failure to fit.
const FAILURE_BYTES: usize = 1 << 15;

pub struct Fresh {
    pub program: Program,
    /// What the report adds about the way in which the function was sent.
    pub caveat: String,
}

pub enum Failure {
    /// The function never ran there, for this reason.
    Unloaded(String),
    /// It ran, and did not answer. This is the whole message.
    Broke(String),
}

/// The questions of one pass, as lines of a [`crate::caller::Caller`]'s numbers.
struct Wire<'a> {
    inner: &'a dyn Protocol,
    codec: &'a Codec,
    seed: u32,
    failure: &'a OnceLock<Failure>,
}

fn broke(how: &str) -> Failure {
    Failure::Broke(format!(
        "the function answers in this process, but not in a fresh interpreter. It may depend on \
         hash(), or on something that was set up after its module was imported; fresh=False asks \
         it in this process only.\n{how}"
    ))
}

impl Protocol for Wire<'_> {
    fn width(&self) -> usize {
        self.inner.width()
    }

    fn longest_line(&self) -> usize {
        FAILURE_BYTES + 4 * self.inner.longest_line()
    }

    fn environment(&self) -> Vec<(&'static str, String)> {
        vec![("PYTHONHASHSEED", self.seed.to_string())]
    }

    fn walk(&self) -> u64 {
        self.inner.walk()
    }

    fn least_recheck(&self) -> u64 {
        self.inner.least_recheck()
    }

    fn each(&self, ranks: Range<u64>, visit: &mut dyn FnMut(&[u32])) {
        self.inner.each(ranks, visit);
    }

    fn write(&self, state: &[u32], text: &mut Vec<u8>) {
        let mut numbers = Vec::new();
        self.codec.push_state(state, &mut numbers);
        let words = Vec::from_iter(numbers.iter().map(u32::to_string));
        text.extend(words.join(" ").bytes());
    }

    fn parse(
        &self,
        line: &[u8],
        state: &dyn Fn() -> Vec<u32>,
        entries: &mut Vec<u32>,
    ) -> Result<(), String> {
        let line = String::from_utf8_lossy(line);
        let failure = match line.split_once(' ') {
            Some(("unloaded", why)) => Failure::Unloaded(why.to_owned()),
            Some(("raised", trace)) => {
                let (seed, trace) = (self.seed, trace.replace('\t', "\n"));
                broke(&format!("With PYTHONHASHSEED={seed}:\n{trace}"))
            }
            _ => {
                let given = line.split_ascii_whitespace().map(str::parse);
                let given: Vec<_> = given.collect::<Result<_, _>>().or(Err("it is no answer"))?;
                let mut answer = Vec::new();
                (self.codec).answer(self.inner, &state(), &given, &mut answer)?;
                entries.extend(answer);
                return Ok(());
            }
        };
        self.failure.get_or_init(|| failure);
        Err("it failed".into())
    }

    fn fit(&self, state: &[u32], answer: &mut Vec<u32>) -> Result<(), String> {
        self.inner.fit(state, answer)
    }
}

impl Fresh {
    /// The seeds count from 1, without our own, so that a gate does the same each time.
    pub fn ask(
        &self,
        codec: &Codec,
        passes: &[Questions],
        held: u64,
        run: &Run,
        accept: Accept,
    ) -> Result<Option<Failure>> {
        let own = std::env::var("PYTHONHASHSEED").unwrap_or_default().parse();
        let (seeds, failure) = ((1..).filter(|&seed| own != Ok(seed)), OnceLock::new());
        let wires = Vec::from_iter(passes.iter().zip(seeds).map(|(pass, seed)| Wire {
            inner: pass.protocol,
            codec,
            seed,
            failure: &failure,
        }));
        let passes = Vec::from_iter(passes.iter().zip(&wires).map(|(pass, protocol)| Questions {
            protocol,
            ..pass.clone()
        }));
        // An error of `accept` is no fault of the child's.
        let mut refused = false;
        let mut accept =
            |first: u64, entries: &[u32]| accept(first, entries).inspect_err(|_| refused = true);
        match self.program.ask_afresh(&passes, held, run, &mut accept) {
            Err(Error::Input(fault)) if !refused => Ok(failure
                .into_inner()
                .or_else(|| Some(broke(&Keywords.apply(fault))))),
            asked => asked.map(|()| None),
        }
    }
}
