//! One child from start to end. One loop serves its three pipes, so none can block the others.

use std::io::{self, ErrorKind, Write};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::answers::Answers;
use super::child::{Child, receive};
use super::protocol::{Protocol, Questions};
use crate::error::printable;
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

/// Why a conversation broke off.
enum Fault {
    /// For a reason of our own.
    Ours(Error),
    /// The rest of a sentence that begins with the command.
    Misbehaved(String),
}

impl From<io::Error> for Fault {
    fn from(cause: io::Error) -> Self {
        Self::Misbehaved(format!("could not be talked to: {cause}"))
    }
}

pub(super) struct Conversation<'a, P> {
    command: &'a str,
    protocol: &'a P,
    questions: &'a Questions<'a>,
    child: Child,
    answers: Answers<'a, P>,
    /// Questions that have been turned into text.
    asked: usize,
    text: Vec<u8>,
    /// How much of that text the child has taken.
    sent: usize,
    buffer: Vec<u8>,
}

impl<'a, P: Protocol> Conversation<'a, P> {
    pub fn start(command: &'a str, protocol: &'a P, questions: &'a Questions<'a>) -> Result<Self> {
        let child = Child::spawn(command, protocol.environment()).map_err(|cause| {
            Error::Input(format!("cannot start `{}`: {cause}", printable(command)))
        })?;
        let answers = Answers::new(protocol, questions);
        Ok(Self {
            command,
            protocol,
            questions,
            child,
            answers,
            asked: 0,
            text: Vec::new(),
            sent: 0,
            buffer: vec![0; BUFFER],
        })
    }

    /// Calls `deliver` with the place of a first answer and the entries from there on.
    pub fn hold(
        mut self,
        timeout: Duration,
        halted: impl Fn() -> bool,
        deliver: impl FnMut(usize, &[u32]) -> Result<()>,
    ) -> Result<()> {
        match self.talk(timeout, halted, deliver) {
            Ok(()) => Ok(()),
            Err(Fault::Ours(error)) => Err(error),
            Err(Fault::Misbehaved(fault)) => {
                let _ = self.child.end();
                // Bounded, since a process that left the group may still be writing.
                let _ = (0..32).find(|_| !self.child.listen(&mut self.buffer).unwrap_or(false));
                Err(Error::Input(format!(
                    "`{}` {fault}{}",
                    printable(self.command),
                    self.child.last_words()
                )))
            }
        }
    }

    fn talk(
        &mut self,
        timeout: Duration,
        halted: impl Fn() -> bool,
        mut deliver: impl FnMut(usize, &[u32]) -> Result<()>,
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
                self.answers.count,
                receive(&mut self.child.stdout, &mut self.buffer)?,
            );
            let idle = output.is_none();
            // An unfinished last line counts only after a good exit; else the crash is the news.
            let output = output.filter(|output| !output.is_empty());
            let is_trickle = output.is_some_and(|output| output.len() < BUFFER / 4 * 3);
            let ended = idle && succeeded == Some(true) && self.child.stdout.is_none();
            if output.is_some() || ended {
                let entries = self.answers.feed(output.unwrap_or_default());
                deliver(first, entries.map_err(Fault::Misbehaved)?).map_err(Fault::Ours)?;
            }

            let complete = self.answers.count == self.questions.count();
            if batches > 0 || self.answers.count > first {
                heard = Instant::now();
            }
            match succeeded {
                Some(false) if idle => {
                    let status = self.child.end()?;
                    return Err(Fault::Misbehaved(format!(
                        "failed ({status}) {}",
                        self.answers.position()
                    )));
                }
                // Something that it left running may hold the output open for ever.
                Some(true) if idle && complete => {
                    return self.answers.feed(&[]).map(drop).map_err(Fault::Misbehaved);
                }
                _ if ended => {
                    return Err(Fault::Misbehaved(format!(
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
                    return Err(Fault::Misbehaved(format!(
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
        if self.sent == self.text.len() {
            self.text.clear();
            self.sent = 0;
            let step = BUFFER.div_ceil(self.protocol.longest_line());
            while self.text.len() < BATCH_BYTES && self.asked < self.questions.count() {
                let end = self.questions.count().min(self.asked + step);
                self.questions
                    .write(self.protocol, self.asked..end, &mut self.text);
                self.asked = end;
            }
        }
        match stdin.write(&self.text[self.sent..]) {
            Ok(length) => {
                self.sent += length;
                if self.sent == self.text.len() && self.asked == self.questions.count() {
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
