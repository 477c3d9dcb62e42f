//! The keywords that name a function.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use pyo3::prelude::*;
use wta_verify::commands::{Algo, AlgoName, Fleet, Hints, Plan, Program, RECHECKS, Source};

use crate::callable::{Callable, Codec};
use crate::caller::Caller;
use crate::fresh::Fresh;
use crate::session::Session;
use crate::settings::{Settings, named, refuse};

/// A callable as `_parcel.py` packs it.
#[derive(FromPyObject)]
struct Parcel {
    caller: Py<Caller>,
    /// What starts a fresh interpreter that has the function.
    command: String,
    /// Why there is no such command.
    kept_here: Option<String>,
    caveat: String,
}

/// The keywords that each belong to one kind of function. Each is read when a function needs it.
pub struct Functions<'a, 'py> {
    settings: &'a Settings<'py>,
    session: &'a Session,
    running: Option<(Duration, u32)>,
    hints: Option<Hints>,
}

impl<'a, 'py> Functions<'a, 'py> {
    pub fn new(settings: &'a Settings<'py>, session: &'a Session) -> Self {
        Self {
            settings,
            session,
            running: None,
            hints: None,
        }
    }

    pub fn program(&mut self, command: String) -> PyResult<Program> {
        let (timeout, rechecks) = match self.running {
            Some(known) => known,
            None => (
                (self.settings.seconds("exec_timeout")?).unwrap_or(Duration::from_secs(60)),
                self.settings.get("exec_rechecks")?.unwrap_or(RECHECKS),
            ),
        };
        if !(1..=1000).contains(&rechecks) {
            return refuse(format!(
                "exec_rechecks= must be from 1 to 1000, not {rechecks}"
            ));
        }
        self.running = Some((timeout, rechecks));
        Ok(Program {
            command,
            timeout,
            rechecks,
        })
    }

    pub fn hints(&mut self) -> PyResult<Hints> {
        if self.hints.is_none() {
            self.hints = Some(Hints {
                skip_lines: self.settings.get("skip_lines")?.unwrap_or(0),
                state_columns: self.settings.get("state_columns")?,
                ..Hints::default()
            });
        }
        Ok(self.hints.clone().unwrap_or_default())
    }

    pub fn algo(&self, name: AlgoName, seed: u64) -> PyResult<Algo> {
        let plan = match name {
            AlgoName::BallsToBins => (self.settings.get("c")?, self.settings.get("bins")?),
            _ => (None, None),
        };
        let plan = match plan {
            (Some(_), Some(_)) => return refuse("give c= or bins=, not both"),
            (_, Some(bins)) => Plan::Bins(bins),
            (c, None) => Plan::C(c.unwrap_or(1)),
        };
        Ok(name.with(seed, plan))
    }

    fn callable(&mut self, parcel: Parcel, fleet: Option<&Fleet>) -> PyResult<Callable> {
        Ok(Callable {
            caller: Arc::new(parcel.caller),
            codec: Codec(fleet.cloned()),
            home: self.session.home.clone(),
            fresh: Fresh {
                program: self.program(parcel.command)?,
                caveat: parcel.caveat,
            },
            kept_here: parcel.kept_here.map_or_else(OnceLock::new, OnceLock::from),
        })
    }

    /// The one of a callable, a table and a program that these three keywords give, if any.
    pub fn outside(
        &mut self,
        [callable, table, exec]: [&str; 3],
        fleet: Option<&Fleet>,
    ) -> PyResult<Option<Source<'static, ()>>> {
        let settings = self.settings;
        let table = settings.get::<PathBuf>(table)?;
        Ok(Some(
            match (settings.get(callable)?, table, settings.get(exec)?) {
                (None, None, None) => return Ok(None),
                (Some(parcel), None, None) => {
                    Source::Outside(Arc::new(self.callable(parcel, fleet)?), ())
                }
                (None, Some(path), None) => Source::Table(path, self.hints()?),
                (None, None, Some(command)) => {
                    Source::Outside(Arc::new(self.program(command)?), ())
                }
                _ => {
                    return refuse(format!(
                        "{exec}= or a table is given in place of a function, not beside one"
                    ));
                }
            },
        ))
    }

    /// The function of a command. `seed` is for a construction.
    pub fn main(&mut self, seed: u64, fleet: Option<&Fleet>) -> PyResult<Source<'static, ()>> {
        let name = self.settings.get::<String>("algo")?;
        match (name, self.outside(["callable", "table", "exec"], fleet)?) {
            (None, Some(source)) => Ok(source),
            (Some(name), None) => Ok(Source::Algo(
                self.algo(named("a construction", &name)?, seed)?,
                (),
            )),
            _ => refuse("give one of a function, table= and exec="),
        }
    }

    /// Refuses the keywords that no function had a use for.
    pub fn finish(self) -> PyResult<()> {
        let settings = self.settings;
        settings.unused(&["c", "bins"], "applies only to \"balls-to-bins\"")?;
        settings.unused(&["skip_lines", "state_columns"], "applies only to a table")?;
        settings.unused(
            &["exec_timeout", "exec_rechecks"],
            "applies only to a callable or exec=",
        )
    }
}

/// Warns of a seed that `source` has no use for.
pub fn spare_seed<Size>(session: &Session, source: &Source<Size>) -> PyResult<()> {
    match source.algo() {
        None => return refuse("seed= applies only to a construction"),
        Some(algo) if algo.seed().is_some() => {}
        Some(algo) => {
            let text = format!("‹seed› has no effect: {algo} has no random bits");
            session.home.say("warning", &text);
        }
    }
    Ok(())
}

/// A function from tasks to an assignment, with its size.
pub fn assigner(settings: &Settings, session: &Session) -> PyResult<Source<'static>> {
    let (mut functions, seed) = (Functions::new(settings, session), settings.get("seed")?);
    let source = functions.main(seed.unwrap_or(0), None)?;
    functions.finish()?;
    if seed.is_some() {
        spare_seed(session, &source)?;
    }
    Ok(match source {
        Source::Algo(algo, ()) => Source::Algo(algo, settings.problem()?),
        Source::Outside(function, ()) => Source::Outside(function, settings.problem()?),
        Source::Table(path, mut hints) => {
            (hints.w, hints.t) = (settings.get("w")?, settings.get("t")?);
            hints.domain = settings.choice("domain")?;
            Source::Table(path, hints)
        }
    })
}
