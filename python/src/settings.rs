//! The keywords of one call. Each is taken out as it is used, so none is passed over in silence.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::ValueEnum;
use pyo3::conversion::FromPyObjectOwned;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use wta_verify::commands::{Cuts, Shard, Signer, Signing};
use wta_verify::{Domain, Error, Problem, cli};

use crate::session::{note, raised, warn};

pub struct Settings<'py> {
    command: String,
    left: Bound<'py, PyDict>,
}

pub fn refuse<T>(fault: impl Into<String>) -> PyResult<T> {
    Err(PyValueError::new_err(fault.into()))
}

pub fn shard(text: &str, warn: &dyn Fn(&str)) -> wta_verify::Result<Shard> {
    Shard::parse(text, &|name| std::env::var(name).ok(), warn)
}

/// The variant that a flag would call `word`.
pub fn named<T: ValueEnum>(what: &str, word: &str) -> PyResult<T> {
    T::from_str(word, false).or_else(|_| {
        let known = T::value_variants().iter().filter_map(T::to_possible_value);
        let known = Vec::from_iter(known.map(|value| value.get_name().to_owned()));
        refuse(format!(
            "{what} is one of {}, not {word:?}",
            known.join(", ")
        ))
    })
}

/// Nobody is asked for a password: a test or a notebook may have no terminal.
fn load_key(path: &Path) -> wta_verify::Result<Signer> {
    Signer::load(path, || {
        std::env::var(cli::PASSWORD).map_err(|_| {
            let variable = cli::PASSWORD;
            Error::Input(format!("the key {path:?} needs a password; set {variable}"))
        })
    })
}

impl<'py> Settings<'py> {
    pub fn new(command: &str, given: &Bound<'py, PyDict>) -> PyResult<Self> {
        let (command, left) = (command.to_owned(), given.copy()?);
        Ok(Self { command, left })
    }

    /// `None` is the same as leaving the keyword out.
    pub fn object(&self, name: &str) -> PyResult<Option<Bound<'py, PyAny>>> {
        let value = self.left.call_method1("pop", (name, None::<bool>))?;
        Ok((!value.is_none()).then_some(value))
    }

    pub fn get<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Option<T>> {
        let convert = |value: Bound<'py, PyAny>| {
            value.extract::<T>().map_err(|cause| {
                let (py, cause): (_, PyErr) = (value.py(), cause.into());
                let fault = format!("{name}={:.60}", format!("{value:?}"));
                match cause.is_instance_of::<PyTypeError>(py) {
                    true => PyTypeError::new_err(format!("{fault}: {}", cause.value(py))),
                    false => PyValueError::new_err(format!("{fault} is out of range")),
                }
            })
        };
        self.object(name)?.map(convert).transpose()
    }

    pub fn require<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<T> {
        let missing = || PyTypeError::new_err(format!("{}() needs {name}=", self.command));
        self.get(name)?.ok_or_else(missing)
    }

    pub fn positive<T: FromPyObjectOwned<'py> + Default + Eq>(
        &self,
        name: &str,
    ) -> PyResult<Option<T>> {
        match self.get(name)? {
            Some(zero) if zero == T::default() => refuse(format!("{name}= must be at least 1")),
            given => Ok(given),
        }
    }

    pub fn flag(&self, name: &str) -> PyResult<bool> {
        Ok(self.get(name)?.unwrap_or(false))
    }

    pub fn choice<T: ValueEnum>(&self, name: &str) -> PyResult<Option<T>> {
        let word = self.get::<String>(name)?;
        word.map(|word| named(&format!("{name}="), &word))
            .transpose()
    }

    pub fn seconds(&self, name: &str) -> PyResult<Option<Duration>> {
        let convert = |seconds: f64| {
            Duration::try_from_secs_f64(seconds)
                .or_else(|_| refuse(format!("{name}={seconds} is not a number of seconds")))
        };
        self.get(name)?.map(convert).transpose()
    }

    /// Bytes, or text such as "512M".
    pub fn size(&self, name: &str) -> PyResult<Option<u64>> {
        let convert = |value: Bound<PyAny>| {
            cli::size(&value.to_string()).or_else(|why| refuse(format!("{name}={value:?}: {why}")))
        };
        self.object(name)?.map(convert).transpose()
    }

    /// Refuses any of `names` that was given and has not been used.
    pub fn unused(&self, names: &[&str], why: &str) -> PyResult<()> {
        for name in names {
            if self.object(name)?.is_some() {
                return refuse(format!("{name}= {why}"));
            }
        }
        Ok(())
    }

    pub fn finish(self) -> PyResult<()> {
        match self.left.iter().find(|(_, value)| !value.is_none()) {
            None => Ok(()),
            Some((name, _)) => Err(PyTypeError::new_err(format!(
                "{}() got an unexpected keyword argument {name:?}",
                self.command
            ))),
        }
    }

    pub fn problem(&self) -> PyResult<Problem> {
        let domain = self.choice("domain")?.unwrap_or(Domain::Multisets);
        Problem::new(self.require("w")?, self.require("t")?, domain).map_err(raised)
    }

    pub fn cuts(&self, warn: &dyn Fn(&str)) -> PyResult<Cuts> {
        let checkpoint = self.get("checkpoint")?;
        if checkpoint.is_none() {
            self.unused(&["checkpoint_every"], "needs checkpoint=")?;
        }
        let every = self.seconds("checkpoint_every")?;
        let shard = self.get::<String>("shard")?.map(|text| shard(&text, warn));
        Ok(Cuts {
            checkpoint,
            every: every.unwrap_or(Duration::from_secs(3)),
            shard: shard.transpose().map_err(raised)?,
        })
    }

    /// A `Signing` cannot change threads, so it is made on the one that works.
    pub fn signing(&self) -> PyResult<impl FnOnce() -> Signing + Send + use<>> {
        let place = self.get::<PathBuf>("out")?;
        if place.is_none() {
            self.unused(&["key"], "needs out=, since nothing is signed without it")?;
        }
        let variable = std::env::var_os("WTA_VERIFY_KEY").filter(|key| !key.is_empty());
        let key = self.get("key")?.or(variable.map(PathBuf::from));
        let signer = move || match &key {
            Some(key) => load_key(key),
            None => cli::own_key(load_key, note),
        };
        Ok(|| {
            let mut signing = Signing::new(place, signer);
            signing.warn = warn;
            signing
        })
    }
}
