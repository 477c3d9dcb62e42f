//! From outcomes to one verdict, and from that to the words, the JSON and the exit status.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use serde::Serialize;
use serde_json::{Value, json};

use super::Args;
use crate::certificate::Proved;
use crate::plan::{Coverage, Plan};
use crate::rejection::{Rejection, printable};

/// How the check of one certificate ended.
pub(super) enum Outcome {
    /// Nothing that the plan looked at is wrong.
    Checked {
        proved: Proved,
        coverage: Coverage,
        signer: String,
    },
    Rejected(Rejection),
    OutOfTime,
}

/// From best to worst: a run's verdict is the worst of its certificates'.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Verdict {
    Holds,
    Part,
    Inconclusive,
    Violated,
}

impl Verdict {
    fn of(outcome: &Outcome, plan: Plan) -> Self {
        match (outcome, plan) {
            (Outcome::Rejected(_), _) => Self::Violated,
            (Outcome::Checked { proved, .. }, _) if !proved.holds => Self::Violated,
            (Outcome::OutOfTime, _) | (_, Plan::Quick | Plan::Audit(_)) => Self::Inconclusive,
            (Outcome::Checked { .. }, Plan::Shard { .. }) => Self::Part,
            (Outcome::Checked { .. }, Plan::Full) => Self::Holds,
        }
    }

    /// The word, its colour on a terminal, and the exit status.
    fn meaning(self) -> (&'static str, u8, u8) {
        match self {
            Self::Holds => ("holds", 32, 0),
            Self::Part => ("part", 36, 0),
            Self::Inconclusive => ("inconclusive", 33, 3),
            Self::Violated => ("violated", 31, 1),
        }
    }
}

pub(super) struct Report<'a> {
    args: &'a Args,
    plan: Plan,
    entries: Vec<(String, Outcome)>,
    output: io::Result<()>,
}

impl<'a> Report<'a> {
    pub(super) fn new(args: &'a Args, plan: Plan) -> Self {
        Self {
            args,
            plan,
            entries: Vec::new(),
            output: Ok(()),
        }
    }

    /// Records an outcome, and prints it unless JSON is to follow.
    pub(super) fn add(&mut self, path: &Path, outcome: Outcome) {
        let path = printable(&path.to_string_lossy());
        let verdict = Verdict::of(&outcome, self.plan);
        let (word, detail) = match &outcome {
            Outcome::Rejected(rejection) => ("rejected", rejection.to_string()),
            Outcome::OutOfTime => ("unchecked", "out of time".into()),
            Outcome::Checked {
                proved, coverage, ..
            } => (verdict.meaning().0, describe(proved, coverage, self.plan)),
        };
        self.say(verdict, word, &format!("{path}\n  {detail}"));
        self.entries.push((path, outcome));
    }

    /// Prints the verdict, and returns the exit status.
    pub(super) fn finish(mut self) -> Result<u8, String> {
        let verdicts = self
            .entries
            .iter()
            .map(|(_, outcome)| Verdict::of(outcome, self.plan));
        let verdict = verdicts.max().unwrap_or(Verdict::Violated);
        let (word, _, status) = verdict.meaning();
        if self.args.json {
            self.write(&format!("{:#}", self.json(verdict)));
        } else if !self.args.quiet {
            self.write("");
            self.say(verdict, word, &self.conclusion(verdict));
        }
        match self.output {
            // A reader that has seen enough does not change the verdict.
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(format!("cannot write the result: {error}"))
            }
            _ => Ok(status),
        }
    }

    fn conclusion(&self, verdict: Verdict) -> String {
        let count = |test: fn(&Outcome) -> bool| self.entries.iter().filter(|e| test(&e.1)).count();
        let rejected = count(|outcome| matches!(outcome, Outcome::Rejected(_)));
        let violated =
            count(|outcome| matches!(outcome, Outcome::Checked { proved, .. } if !proved.holds));
        let late = count(|outcome| matches!(outcome, Outcome::OutOfTime));
        let all = match self.entries.len() {
            1 => "1 certificate".into(),
            count => format!("{count} certificates"),
        };
        let text = match self.plan {
            _ if verdict == Verdict::Violated => {
                format!("of {all}, {rejected} rejected and {violated} recording a violation")
            }
            _ if late > 0 => format!("out of time, with {late} of {all} unchecked"),
            Plan::Full => format!("{all} checked in full"),
            Plan::Quick => format!("only signatures and witnesses were checked, in {all}"),
            Plan::Audit(_) => {
                format!("an audit of {all} found nothing wrong; an audit is no proof")
            }
            Plan::Shard { k, n } => format!(
                "shard {k}/{n} of {all} found nothing wrong; nothing is proved until every shard has"
            ),
        };
        match (&self.args.trust, rejected + late) {
            (None, _) => {
                text + "\nThe signer is unauthenticated: name the keys you trust with --trust."
            }
            (Some(_), 0) => text + "\nEvery signer is trusted.",
            (Some(_), _) => text,
        }
    }

    fn json(&self, verdict: Verdict) -> Value {
        let entry = |(path, outcome): &(String, Outcome)| {
            let (proved, coverage, signer, rejection) = match outcome {
                Outcome::Checked {
                    proved,
                    coverage,
                    signer,
                } => (Some(proved), Some(coverage), Some(signer), None),
                Outcome::Rejected(rejection) => (None, None, None, Some(rejection)),
                Outcome::OutOfTime => (None, None, None, None),
            };
            let in_full = proved.filter(|_| self.plan == Plan::Full);
            let audited = coverage.filter(|_| matches!(self.plan, Plan::Audit(_)));
            json!({
                "path": path,
                "verdict": Verdict::of(outcome, self.plan),
                "rejection": rejection,
                "signer": signer,
                "kind": proved.map(|proved| proved.kind),
                "w": proved.map(|proved| proved.w),
                "t": proved.map(|proved| proved.t),
                "domain": proved.map(|proved| proved.domain),
                "claim": proved.map(|proved| printable(&proved.summary)),
                "lower": in_full.map(|proved| proved.lower),
                "upper": in_full.map(|proved| proved.upper),
                "coverage": coverage,
                "miss_chance": audited.map(Coverage::miss_chance),
            })
        };
        let (mode, shard) = match self.plan {
            Plan::Full => ("full", None),
            Plan::Quick => ("quick", None),
            Plan::Audit(_) => ("audit", None),
            Plan::Shard { k, n } => ("shard", Some(format!("{k}/{n}"))),
        };
        let all_checked = self
            .entries
            .iter()
            .all(|e| matches!(e.1, Outcome::Checked { .. }));
        json!({
            "verdict": verdict,
            "mode": mode,
            "shard": shard,
            "authenticated": self.args.trust.is_some() && all_checked,
            "certificates": self.entries.iter().map(entry).collect::<Vec<_>>(),
        })
    }

    fn say(&mut self, verdict: Verdict, word: &str, text: &str) {
        if self.args.json || (self.args.quiet && verdict != Verdict::Violated) {
            return;
        }
        let no_color = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        let dumb = std::env::var_os("TERM").is_none_or(|name| name == "dumb");
        if io::stdout().is_terminal() && !no_color && !dumb {
            self.write(&format!(
                "\x1b[1;{}m{word}\x1b[0m: {text}",
                verdict.meaning().1
            ));
        } else {
            self.write(&format!("{word}: {text}"));
        }
    }

    fn write(&mut self, text: &str) {
        if self.output.is_ok() {
            self.output = writeln!(io::stdout(), "{text}");
        }
    }
}

/// The claim, which is stated as a fact only after a full check.
fn describe(proved: &Proved, coverage: &Coverage, plan: Plan) -> String {
    let claim = printable(&proved.summary);
    let Coverage {
        ranges,
        recomputed,
        share,
    } = coverage;
    let covered = format!(
        "recomputed {recomputed} of {ranges} ranges, {:.2}% of the work",
        100.0 * share
    );
    match plan {
        Plan::Full => claim,
        Plan::Quick => {
            format!("claims {claim}\n  checked only the signature, the form and any witness")
        }
        Plan::Shard { .. } => format!("claims {claim}\n  this shard {covered}"),
        Plan::Audit(_) => format!(
            "claims {claim}\n  the audit {covered}; it would miss one false range with chance {:.2}%",
            100.0 * coverage.miss_chance()
        ),
    }
}
