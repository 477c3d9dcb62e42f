//! For each rule that was broken, a command that asks the user's program for just the states that show it.

use crate::function::owners::Mismatch;
use crate::function::program::command_line;
use crate::membership::{Findings, Question};
use crate::problem::fleet::STEP;

/// Each is `None` unless its rule is broken, and the function is a program.
#[derive(Default)]
pub(super) struct Reruns {
    pub varied: Option<String>,
    pub walk: Option<String>,
    pub failure: Option<String>,
    pub excess: Option<String>,
    pub imbalance: Option<String>,
    pub skew: Option<String>,
    /// For the function, and for the second one.
    pub differing: [Option<String>; 2],
}

impl Reruns {
    pub fn new(question: &Question, found: &Findings) -> Self {
        let lexicon = question.lexicon();
        let ask = |states: Vec<Vec<u32>>| {
            Some(command_line(question.source.command()?, &lexicon, states))
        };
        let over =
            |figure, states: Option<Vec<Vec<u32>>>| ask(states.filter(|_| found.is_over(figure))?);
        let both_orders = |varied: &Mismatch| {
            let mut ascending = varied.asked[0].clone();
            ascending.sort_unstable();
            ask(vec![ascending, varied.asked[0].clone()])
        };
        // The last state from a fresh start, and then the walk.
        let walked = |Mismatch { asked, .. }: &Mismatch| {
            let steps = asked[1..]
                .iter()
                .map(|state| [&[STEP], &state[..]].concat());
            ask([asked.last()?.clone(), asked[0].clone()]
                .into_iter()
                .chain(steps)
                .collect())
        };
        let pair = (found.excess.as_ref()).map(|pair| {
            vec![
                pair.from.state.members.clone(),
                pair.to.state.members.clone(),
            ]
        });
        let differing = found
            .differing
            .as_ref()
            .map(|(_, first)| first.asked.clone());
        let second = question
            .against
            .as_ref()
            .and_then(|second| second.command());
        let second = second
            .zip(differing.clone())
            .filter(|_| found.is_over("differing"));
        Self {
            varied: found.varied.as_ref().and_then(both_orders),
            walk: found.walk.as_ref().and_then(walked),
            failure: (found.failure.as_ref())
                .and_then(|(at, ..)| ask(vec![at.state.members.clone()])),
            excess: over("excess", pair),
            imbalance: over(
                "imbalance",
                Some(vec![found.uneven.0.state.members.clone()]),
            ),
            skew: over(
                "skew",
                found
                    .skewed
                    .as_ref()
                    .map(|(at, _)| vec![at.state.members.clone()]),
            ),
            differing: [
                over("differing", differing),
                second.map(|(command, states)| command_line(command, &lexicon, states)),
            ],
        }
    }
}
