//! What a program is asked, and how its questions and answers are written.

use std::ops::Range;

/// How one question talks to a program: a state on each line in, a list of entries on each line out.
pub(crate) trait Protocol: Sync {
    /// The entries of one answer.
    fn width(&self) -> usize;

    /// The bytes that a question or an answer may take.
    fn longest_line(&self) -> usize;

    /// The variables that tell the program the size of the problem.
    fn environment(&self) -> Vec<(&'static str, String)>;

    /// Visits the states of these ranks in order.
    fn each(&self, ranks: Range<u64>, visit: impl FnMut(&[u32]));

    /// Appends the word for one member of a state.
    fn write(&self, member: u32, text: &mut Vec<u8>);

    /// Appends the [`Self::width`] entries of `line`, or says what is wrong with it. `state` is
    /// what the line answers, and is slow.
    fn parse(
        &self,
        line: &[u8],
        state: impl Fn() -> Vec<u32>,
        entries: &mut Vec<u32>,
    ) -> Result<(), String>;
}

/// The states that one process is asked.
pub(crate) enum Questions<'a> {
    Ranks(Range<u64>),
    /// How many, and the state at each place. They are made as needed, since each may be large.
    Listed(usize, Box<dyn Fn(usize) -> Vec<u32> + Sync + 'a>),
}

impl<'a> Questions<'a> {
    /// The state of each of `items`.
    pub fn listed<T: Sync>(items: &'a [T], state: impl Fn(&T) -> Vec<u32> + Sync + 'a) -> Self {
        Self::Listed(items.len(), Box::new(move |place| state(&items[place])))
    }

    pub(super) fn count(&self) -> usize {
        match self {
            Self::Ranks(ranks) => (ranks.end - ranks.start) as usize,
            Self::Listed(count, _) => *count,
        }
    }

    fn each(&self, protocol: &impl Protocol, places: Range<usize>, mut visit: impl FnMut(&[u32])) {
        match self {
            Self::Ranks(ranks) => {
                let rank = |place: usize| ranks.start + place as u64;
                protocol.each(rank(places.start)..rank(places.end), visit);
            }
            Self::Listed(_, state) => places.for_each(|place| visit(&state(place))),
        }
    }

    pub(super) fn state(&self, protocol: &impl Protocol, place: usize) -> Vec<u32> {
        let mut found = Vec::new();
        self.each(protocol, place..place + 1, |state| found = state.to_vec());
        found
    }

    /// Appends a line for each of `places`.
    pub(super) fn write(&self, protocol: &impl Protocol, places: Range<usize>, text: &mut Vec<u8>) {
        self.each(protocol, places, |state| {
            for &member in state {
                protocol.write(member, text);
                text.push(b' ');
            }
            if !state.is_empty() {
                text.pop();
            }
            text.push(b'\n');
        });
    }
}
