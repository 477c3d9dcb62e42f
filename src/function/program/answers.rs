//! A child's output, parsed as it comes.

use super::questions::Questions;
use crate::Problem;
use crate::function::retest::{self, is_well_formed};

/// Messages quote no more of a line or a state than this many characters.
const QUOTED: usize = 100;

/// Room for w entries of ten digits, and generous padding.
pub(super) fn longest_line(problem: Problem) -> usize {
    1024 + 16 * problem.workers()
}

fn brief(text: &str) -> String {
    match text.char_indices().nth(QUOTED) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

/// Errors are the rest of a sentence that begins with the command.
pub(super) struct Answers<'a> {
    problem: Problem,
    questions: &'a Questions<'a>,
    pub count: usize,
    /// A line that has not ended yet.
    partial: Vec<u8>,
}

impl<'a> Answers<'a> {
    pub fn new(problem: Problem, questions: &'a Questions<'a>) -> Self {
        Self {
            problem,
            questions,
            count: 0,
            partial: Vec::new(),
        }
    }

    /// How far the child has come, for a message.
    pub fn position(&self) -> String {
        let (count, asked) = (self.count, self.questions.count());
        if count == asked {
            return format!("after answering all {asked} states");
        }
        format!(
            "after {count} of {asked} answers, with none yet for the state {}",
            self.awaited()
        )
    }

    fn awaited(&self) -> String {
        brief(&format!(
            "{:?}",
            self.questions.state(self.problem, self.count)
        ))
    }

    /// The entries of the lines that `output` completes, w to a line. Empty output is the end.
    pub fn feed(&mut self, output: &[u8]) -> Result<Vec<u32>, String> {
        let mut text = std::mem::take(&mut self.partial);
        if output.is_empty() && !text.is_empty() {
            text.push(b'\n');
        }
        let before = text.len();
        text.extend_from_slice(output);
        let end = if output.is_empty() {
            before
        } else {
            output
                .iter()
                .rposition(|&byte| byte == b'\n')
                .map_or(0, |last| before + last + 1)
        };

        let mut entries = Vec::with_capacity(end / 2);
        let mut rest = &text[..end];
        while !rest.is_empty() {
            rest = &rest[self.line(rest, &mut entries)?..];
        }
        text.drain(..end);
        if text.len() > longest_line(self.problem) {
            return Err(self.refuse(
                &text,
                &format!(
                    "the line is longer than {} bytes",
                    longest_line(self.problem)
                ),
            ));
        }
        self.partial = text;
        Ok(entries)
    }

    /// Parses the first line of `text`, and returns its length.
    fn line(&mut self, text: &[u8], entries: &mut Vec<u32>) -> Result<usize, String> {
        const FORM: &str =
            "an answer is the task of each worker, as whole numbers separated by spaces";
        if self.count == self.questions.count() {
            return Err(self.refuse(text, ""));
        }
        let (start, w) = (entries.len(), self.problem.workers());
        let (mut value, mut in_number, mut length) = (0u64, false, 0);
        for &byte in text {
            length += 1;
            match byte {
                b'0'..=b'9' => {
                    (value, in_number) = (value * 10 + u64::from(byte - b'0'), true);
                    if value > u32::MAX.into() {
                        return Err(self.refuse(text, "a task cannot be over 4294967295"));
                    }
                }
                b' ' | b'\t' | b',' | b'\r' | b'\n' => {
                    if in_number {
                        entries.push(value as u32);
                    }
                    (value, in_number) = (0, false);
                    if byte == b'\n' {
                        break;
                    }
                }
                _ => return Err(self.refuse(text, FORM)),
            }
        }
        let found = entries.len() - start;
        if found != w {
            if !is_well_formed(
                self.problem,
                self.questions.state(self.problem, self.count).len(),
                found,
            ) {
                return Err(self.refuse(
                    text,
                    &format!("it has {}, and w is {w}", retest::entries(found)),
                ));
            }
            entries.resize(start + w, 0);
        }
        self.count += 1;
        Ok(length)
    }

    #[cold]
    fn refuse(&self, text: &[u8], fault: &str) -> String {
        let line = brief(&String::from_utf8_lossy(
            text.split(|&byte| byte == b'\n').next().unwrap_or_default(),
        ));
        if self.count == self.questions.count() {
            return format!("wrote too many lines: {line:?} came {}", self.position());
        }
        format!(
            "wrote {line:?} as line {}, for the state {}: {fault}",
            self.count + 1,
            self.awaited()
        )
    }
}
