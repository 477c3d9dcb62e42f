//! One child from start to end. One loop serves its three pipes, so none can block the others.

use std::io::{self, ErrorKind, Write};
use std::ops::Range;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::answers::Answers;
use super::child::{Child, receive};
use crate::error::printable;
use crate::function::protocol::Questions;
use crate::{Error, Result};

const BUFFER: usize = 1 << 16;
/// Questions are turned into text until there are this many bytes.
const BATCH_BYTES: usize = 1 << 14;
/// The longest wait between looks at the stop flag and the clock.
const TICK: Duration = Duration::from_millis(20);
/// Lets the pipe fill. Waking for each small write can cost more than the child's own work.
const NAP: Duration = Duration::from_millis(1);
/// The first wait for an exit, which follows the end of the output closely and wakes nobody.
const FIRST_EXIT_TICK: Duration = Duration::from_micros(200);

/// Why a conversation broke off. Each text is the rest of a sentence that begins with the command.
enum Fault {
    /// For a reason of our own.
    Ours(Error),
    Misbehaved(String),
    Died(String),
    Hung(String),
    /// It ended well, and left a line out somewhere.
    Short(String),
}

impl From<io::Error> for Fault {
    fn from(cause: io::Error) -> Self {
        Self::Misbehaved(format!("could not be talked to: {cause}"))
    }
}

/// A conversation that broke off.
pub(super) struct Broken {
    error: Error,
    last_words: String,
    /// The numbers of the states that may have caused it, if it left some unanswered.
    pub suspects: Option<Range<u64>>,
    /// The number of the state that the error names.
    pub unanswered: u64,
    pub hung: bool,
}

impl From<Error> for Broken {
    fn from(error: Error) -> Self {
        Self {
            error,
            last_words: String::new(),
            suspects: None,
            unanswered: 0,
            hung: false,
        }
    }
}

impl Broken {
    /// `remark` ends the sentence about the program.
    pub fn into_error(self, remark: &str) -> Error {
        match self.error {
            Error::Input(fault) => Error::Input(fault + remark + &self.last_words),
            error => error,
        }
    }
}

pub(super) struct Conversation<'a> {
    questions: &'a Questions<'a>,
    child: Child,
    answers: Answers<'a>,
    /// The number of the first question that has not been turned into text.
    asked: u64,
    text: Vec<u8>,
    /// How much of that text the child has taken.
    sent: usize,
    buffer: Vec<u8>,
}

impl<'a> Conversation<'a> {
    /// Puts `questions` to a fresh child, and calls `deliver` with the number of a state and the
    /// answers from there on.
    pub fn hold(
        command: &str,
        questions: &'a Questions<'a>,
        timeout: Duration,
        halted: &dyn Fn() -> bool,
        deliver: &dyn Fn(u64, &[u32]) -> Result<()>,
    ) -> Result<(), Box<Broken>> {
        let name = printable(command);
        let child = Child::spawn(command, questions.protocol.environment()).map_err(|cause| {
            Broken::from(Error::Input(format!("cannot start `{name}`: {cause}")))
        })?;
        let mut this = Self {
            questions,
            child,
            answers: Answers::new(questions),
            asked: questions.numbers.start,
            text: Vec::new(),
            sent: 0,
            buffer: vec![0; BUFFER],
        };
        let outcome = this.talk(timeout, halted, deliver);
        let (unanswered, hung) = (this.answers.next(), matches!(outcome, Err(Fault::Hung(_))));
        let (fault, first_suspect) = match outcome {
            Ok(()) => return Ok(()),
            Err(Fault::Ours(error)) => return Err(Box::new(error.into())),
            Err(Fault::Misbehaved(fault)) => (fault, None),
            Err(Fault::Died(fault) | Fault::Hung(fault)) => (fault, Some(unanswered)),
            Err(Fault::Short(fault)) => (fault, Some(questions.numbers.start)),
        };
        let _ = this.child.end();
        // Bounded, since a process that left the group may still be writing.
        let _ = (0..32).find(|_| !this.child.listen(&mut this.buffer).unwrap_or(false));
        let first_suspect = first_suspect.filter(|_| unanswered < questions.numbers.end);
        Err(Box::new(Broken {
            error: Error::Input(format!("`{name}` {fault}")),
            last_words: this.child.last_words(),
            suspects: first_suspect.map(|first| first..this.asked.max(unanswered + 1)),
            unanswered,
            hung,
        }))
    }

    fn talk(
        &mut self,
        timeout: Duration,
        halted: &dyn Fn() -> bool,
        deliver: &dyn Fn(u64, &[u32]) -> Result<()>,
    ) -> Result<(), Fault> {
        let (mut heard, mut exit_tick) = (Instant::now(), FIRST_EXIT_TICK);
        loop {
            if halted() {
                return Err(Fault::Ours(Error::Stopped));
            }
            // Looked at before the output, so that whatever came before an exit is read.
            let succeeded = self.child.succeeded()?;
            let mut batches = 0;
            while batches <= BUFFER / BATCH_BYTES && self.send()? {
                batches += 1;
            }
            self.child.listen(&mut self.buffer)?;
            let (first, output) = (
                self.answers.next(),
                receive(&mut self.child.stdout, &mut self.buffer)?,
            );
            let idle = output.is_none();
            // After a failed exit, report the failure and ignore the partial line.
            let output = output.filter(|output| !output.is_empty());
            let is_trickle = output.is_some_and(|output| output.len() < BUFFER / 4 * 3);
            let ended = idle && succeeded == Some(true) && self.child.stdout.is_none();
            if output.is_some() || ended {
                let entries = self.answers.feed(output.unwrap_or_default());
                deliver(first, entries.map_err(Fault::Misbehaved)?).map_err(Fault::Ours)?;
            }

            let complete = self.answers.count == self.questions.count();
            if batches > 0 || self.answers.next() > first {
                heard = Instant::now();
            }
            match succeeded {
                Some(false) if idle => {
                    let status = self.child.end()?;
                    return Err(Fault::Died(format!(
                        "failed ({status}) {}",
                        self.answers.position()
                    )));
                }
                // Something that it left running may hold the output open for ever.
                Some(true) if idle && complete => {
                    return self.answers.feed(&[]).map(drop).map_err(Fault::Misbehaved);
                }
                _ if ended => {
                    return Err(Fault::Short(format!(
                        "wrote too few lines: it ended {}",
                        self.answers.position()
                    )));
                }
                _ if heard.elapsed() > timeout => {
                    let fault = if complete {
                        "did not exit within"
                    } else {
                        "was silent for"
                    };
                    let (seconds, position) = (timeout.as_secs_f64(), self.answers.position());
                    return Err(Fault::Hung(format!(
                        "{fault} {seconds} s {position}; ‹exec_timeout› allows it longer"
                    )));
                }
                _ if is_trickle && !complete => std::thread::sleep(NAP),
                _ if self.child.stdout.is_some() => self.wait(TICK)?,
                _ => {
                    self.wait(exit_tick)?;
                    exit_tick = TICK.min(exit_tick * 5 / 4);
                }
            }
        }
    }

    /// Writes what the pipe takes, and says whether it took anything.
    fn send(&mut self) -> io::Result<bool> {
        let Some(stdin) = &mut self.child.stdin else {
            return Ok(false);
        };
        let last = self.questions.numbers.end;
        if self.sent == self.text.len() {
            self.text.clear();
            self.sent = 0;
            let protocol = self.questions.protocol;
            let step = BUFFER.div_ceil(protocol.longest_line()) as u64;
            while self.text.len() < BATCH_BYTES && self.asked < last {
                let some = self.questions.only(self.asked..last.min(self.asked + step));
                some.each(&mut |state| {
                    protocol.write(state, &mut self.text);
                    self.text.push(b'\n');
                });
                self.asked = some.numbers.end;
            }
        }
        match stdin.write(&self.text[self.sent..]) {
            Ok(length) => {
                self.sent += length;
                if self.sent == self.text.len() && self.asked == last {
                    self.child.stdin = None;
                }
                return Ok(true);
            }
            // Its exit or its output will say why it stopped reading.
            Err(cause) if cause.kind() == ErrorKind::BrokenPipe => self.child.stdin = None,
            Err(cause)
                if matches!(cause.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
            Err(cause) => return Err(cause),
        }
        Ok(false)
    }

    /// Sleeps until a pipe is ready.
    fn wait(&self, longest: Duration) -> io::Result<()> {
        let Child {
            stdin,
            stdout,
            stderr,
            ..
        } = &self.child;
        let mut pipes = Vec::with_capacity(3);
        pipes.extend(stdin.iter().map(|pipe| PollFd::new(pipe, PollFlags::OUT)));
        pipes.extend(stdout.iter().map(|pipe| PollFd::new(pipe, PollFlags::IN)));
        pipes.extend(stderr.iter().map(|pipe| PollFd::new(pipe, PollFlags::IN)));
        match poll(
            &mut pipes,
            Some(&Timespec {
                tv_sec: 0,
                tv_nsec: longest.subsec_nanos().into(),
            }),
        ) {
            Ok(_) | Err(rustix::io::Errno::INTR) => Ok(()),
            Err(cause) => Err(cause.into()),
        }
    }
}
