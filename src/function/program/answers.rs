//! A child's output, parsed as it comes.

use crate::function::protocol::Questions;

/// Messages quote no more of a line or a state than this many characters.
const QUOTED: usize = 100;

fn brief(text: &[u8]) -> String {
    // A character has at most four bytes.
    let text = String::from_utf8_lossy(&text[..text.len().min(4 * QUOTED + 1)]);
    match text.char_indices().nth(QUOTED) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.into_owned(),
    }
}

/// Errors are the rest of a sentence that begins with the command.
pub(super) struct Answers<'a> {
    questions: &'a Questions<'a>,
    pub count: u64,
    /// A line that has not ended yet.
    partial: Vec<u8>,
    entries: Vec<u32>,
}

impl<'a> Answers<'a> {
    pub fn new(questions: &'a Questions<'a>) -> Self {
        Self {
            questions,
            count: 0,
            partial: Vec::new(),
            entries: Vec::new(),
        }
    }

    /// The number of the first state without an answer.
    pub fn next(&self) -> u64 {
        self.questions.numbers.start + self.count
    }

    /// How far the child has come, for a message.
    pub fn position(&self) -> String {
        match (self.count, self.questions.count()) {
            (count, asked) if count == asked => format!("after answering all {asked} states"),
            _ if self.questions.protocol.walk() > 1 => format!("in {}", self.awaited()),
            (_, 1) => format!("on {}", self.awaited()),
            (count, asked) => format!(
                "after {count} of {asked} answers, with none yet for {}",
                self.awaited()
            ),
        }
    }

    /// The first state without an answer, or the walk that it is part of.
    fn awaited(&self) -> String {
        let mut states = Vec::new();
        let numbers = self.questions.whole_walks(self.next()..self.next() + 1);
        self.questions.only(numbers).each(&mut |state| {
            let mut line = Vec::new();
            self.questions.protocol.write(state, &mut line);
            let words: Vec<_> = line.trim_ascii().split(|&byte| byte == b' ').collect();
            states.push(brief(&[b"[", &words.join(&b", "[..])[..], b"]"].concat()));
        });
        let noun = if states.len() > 1 { "walk" } else { "state" };
        format!("the {noun} {}", states.join(", then "))
    }

    /// The entries of the lines that `output` completes. Empty output is the end.
    pub fn feed(&mut self, output: &[u8]) -> Result<&[u32], String> {
        let mut partial = std::mem::take(&mut self.partial);
        let unended = output.is_empty() && !partial.is_empty();
        let mut rest = if unended { b"\n" } else { output };
        self.entries.clear();
        while let Some(end) = memchr::memchr(b'\n', rest) {
            if partial.is_empty() {
                self.line(&rest[..end])?;
            } else {
                partial.extend_from_slice(&rest[..end]);
                self.line(&partial)?;
                partial.clear();
            }
            rest = &rest[end + 1..];
        }
        partial.extend_from_slice(rest);
        let longest = self.questions.protocol.longest_line();
        if partial.len() > longest {
            let fault = format!("the line is longer than {longest} bytes");
            return Err(self.refuse(&partial, &fault));
        }
        self.partial = partial;
        Ok(&self.entries)
    }

    fn line(&mut self, line: &[u8]) -> Result<(), String> {
        if self.count == self.questions.count() {
            return Err(self.refuse(line, ""));
        }
        let (questions, number) = (self.questions, self.next());
        let state = || questions.state(number);
        let parsed = questions.protocol.parse(line, &state, &mut self.entries);
        parsed.map_err(|fault| self.refuse(line, &fault))?;
        self.count += 1;
        Ok(())
    }

    #[cold]
    fn refuse(&self, line: &[u8], fault: &str) -> String {
        let line = brief(line);
        if self.count == self.questions.count() {
            return format!("wrote too many lines: {line:?} came {}", self.position());
        }
        format!(
            "wrote {line:?} as line {}, for {}: {fault}",
            self.count + 1,
            self.awaited()
        )
    }
}
