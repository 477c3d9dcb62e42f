//! One call. The work runs on a thread of its own. The caller's thread calls the user's function
//! for it, shows progress and looks for Ctrl-C, and otherwise waits without the interpreter's lock.

use std::cell::OnceCell;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use wta_verify::commands::{CutShort, DryRun, Observer, Remark, Reported, Run, Spelling::Keywords};
use wta_verify::{Error, Result, cli};

use crate::settings::Settings;

/// The longest wait between looks for a signal.
const TICK: Duration = Duration::from_millis(50);
/// As much as a program's main thread has.
const STACK_BYTES: usize = 8 << 20;

pyo3::create_exception!(
    wta_verify,
    LimitError,
    PyValueError,
    "The problem is past a stated limit, or does not fit in the memory allowed."
);

/// The exception for an error.
pub fn raised(error: Error) -> PyErr {
    let message = Keywords.apply(&error);
    match error {
        Error::Input(_) => PyValueError::new_err(message),
        Error::Limit(_) => LimitError::new_err(message),
        // The number selects a subclass, such as FileNotFoundError.
        Error::Io { source, .. } => match source.raw_os_error() {
            Some(number) => PyOSError::new_err((number, message)),
            None => std::io::Error::new(source.kind(), message).into(),
        },
        _ => PyRuntimeError::new_err(message),
    }
}

/// A report, for Python.
#[derive(IntoPyObject)]
pub struct Outcome {
    verdict: String,
    json: String,
    text: String,
    /// Each with its kind.
    remarks: Vec<(&'static str, String)>,
    pub svg: Option<String>,
}

impl Outcome {
    pub fn of(report: &impl Reported) -> Result<Self> {
        let remarks = report.remarks().into_iter().map(|remark| match remark {
            Remark::Warning(text) => ("warning", Keywords.apply(text)),
            Remark::Note(text) => ("note", Keywords.apply(text)),
            Remark::Finding(text) => ("finding", Keywords.apply(text)),
        });
        Ok(Self {
            verdict: format!("{:?}", report.verdict()).to_lowercase(),
            json: String::from_utf8_lossy(&report.json()?).into_owned(),
            text: report.text(),
            remarks: remarks.collect(),
            svg: None,
        })
    }

    /// The command exits with 0, but a test must not pass on a dry run. The command's warning
    /// becomes the reason for the verdict.
    pub fn dry(report: Result<DryRun>) -> Result<Self> {
        let mut outcome = Self::of(&report?)?;
        outcome.verdict = "inconclusive".into();
        (outcome.remarks.iter_mut()).for_each(|(kind, _)| *kind = "finding");
        Ok(outcome)
    }
}

/// A command whose arguments have been read.
pub type Work = Box<dyn FnOnce(&Run) -> Result<Outcome> + Send>;
/// Something to do on the caller's thread. It is given the watcher. Its exception ends the call.
type Errand = Box<dyn FnOnce(&Bound<PyAny>) -> PyResult<()> + Send>;

enum Message {
    Errand(Errand),
    Done(std::thread::Result<Result<Outcome>>),
}

/// The way to the caller's thread, from any other.
#[derive(Clone)]
pub struct Home(Sender<Message>);

impl Home {
    /// Once the call has failed, errands are dropped unrun.
    pub fn send(&self, errand: impl FnOnce(&Bound<PyAny>) -> PyResult<()> + Send + 'static) {
        self.0.send(Message::Errand(Box::new(errand))).ok();
    }

    /// `kind` is `note` or `warning`.
    pub fn say(&self, kind: &'static str, text: &str) {
        let text = Keywords.apply(text);
        self.send(move |watcher| watcher.call_method1("say", (kind, text)).map(drop));
    }
}

thread_local! {
    /// For the working thread, since a `Signing` takes plain functions.
    static HOME: OnceCell<Home> = const { OnceCell::new() };
}

pub fn note(text: &str) {
    HOME.with(|home| home.get().map(|home| home.say("note", text)));
}

pub fn warn(text: &str) {
    HOME.with(|home| home.get().map(|home| home.say("warning", text)));
}

/// The unit, how many are done, how many there are, and a remark.
type Phase = (String, u64, u64, String);

struct Progress(Mutex<Phase>, Home);

impl Progress {
    fn phase(&self) -> MutexGuard<'_, Phase> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Observer for Progress {
    fn begin(&self, unit: &str, done: u64, total: u64) {
        *self.phase() = (unit.to_owned(), done, total, String::new());
    }

    fn advance(&self, by: u64) {
        self.phase().1 += by;
    }

    fn remark(&self, text: &str) {
        self.phase().3 = text.to_owned();
    }

    fn end(&self) {
        *self.phase() = Phase::default();
    }

    fn note(&self, text: &str) {
        self.1.say("note", text);
    }
}

pub struct Session {
    pub run: Run,
    pub home: Home,
    progress: Arc<Progress>,
    inbox: Receiver<Message>,
}

impl Session {
    /// Takes the keywords for threads, memory and time.
    pub fn new(settings: &Settings) -> PyResult<Self> {
        let (sender, inbox) = mpsc::channel();
        let home = Home(sender);
        let threads = settings.get("threads")?.or_else(cli::allotted_threads);
        let mut run = Run::new(threads, settings.size("memory")?).map_err(raised)?;
        run.caveat().inspect(|caveat| home.say("warning", caveat));
        let limit = settings.seconds("time_limit")?;
        run.deadline = limit.and_then(|limit| Instant::now().checked_add(limit));
        run.kernel = settings.choice("kernel")?.unwrap_or_default();
        let progress = Arc::new(Progress(Mutex::default(), home.clone()));
        run.progress = progress.clone();
        Ok(Self {
            run,
            home,
            progress,
            inbox,
        })
    }

    /// Runs `work` to its end. An exception stops it, and is raised once it has saved its checkpoint
    /// and ended its processes. A second Ctrl-C does not wait for that.
    pub fn serve(mut self, work: Work, watcher: &Bound<PyAny>) -> PyResult<Outcome> {
        let (py, run, home) = (watcher.py(), self.run.clone(), self.home.clone());
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        thread.spawn(move || {
            HOME.with(|own| own.set(home.clone()).ok());
            let work = || work(&run).or_else(|error| Outcome::of(&CutShort::of(error)?));
            let done = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
            home.0.send(Message::Done(done)).ok();
        })?;
        let (mut failure, mut shown) = (None, Instant::now());
        loop {
            let inbox = &mut self.inbox;
            let mut served = match py.detach(move || inbox.recv_timeout(TICK)) {
                Ok(Message::Done(done)) => {
                    let done = done.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                    return failure.map_or_else(|| done.map_err(raised), Err);
                }
                Ok(Message::Errand(errand)) if failure.is_none() => errand(watcher),
                Ok(_) | Err(RecvTimeoutError::Timeout | RecvTimeoutError::Disconnected) => Ok(()),
            };
            served = served.and_then(|()| py.check_signals());
            if served.is_ok() && failure.is_none() && shown.elapsed() >= 2 * TICK {
                let phase = self.progress.phase().clone();
                (served, shown) = (
                    watcher.call_method1("show", phase).map(drop),
                    Instant::now(),
                );
            }
            if let Err(error) = served {
                self.run.interrupted.store(true, Relaxed);
                if failure.is_some() {
                    return Err(error);
                }
                failure = Some(error);
            }
        }
    }
}
