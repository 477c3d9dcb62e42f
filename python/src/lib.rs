//! The native half of the Python package: it converts the arguments, makes one call, and hands
//! back the report. Signatures, docstrings and display are in `wta_verify/`.

mod callable;
mod caller;
mod commands;
mod fresh;
mod function;
mod session;
mod settings;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;
    use std::io::Write;

    use clap::{Args, FromArgMatches};
    use pyo3::exceptions::{PyTypeError, PyValueError};
    use pyo3::prelude::*;
    use pyo3::types::PyDict;

    #[pymodule_export]
    use crate::caller::Caller;
    #[pymodule_export]
    use crate::session::LimitError;
    use crate::session::{Outcome, Session, raised};
    use crate::settings::{Settings, shard};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs a command, and tells `watcher` of its progress.
    #[pyfunction]
    fn call(command: &str, settings: &Bound<PyDict>, watcher: &Bound<PyAny>) -> PyResult<Outcome> {
        let settings = Settings::new(command, settings)?;
        if ["assign", "membership"].contains(&command) {
            settings.unused(&["kernel"], "applies only where pairs are swept")?;
        }
        let session = Session::new(&settings)?;
        let work = crate::commands::prepare(command, &settings, &session)?;
        settings.finish()?;
        session.serve(work, watcher)
    }

    /// The JSON and the text of `wta-check` with these arguments.
    #[pyfunction]
    fn check(words: Vec<OsString>) -> PyResult<(String, String)> {
        let program = clap::Command::new("check").disable_help_flag(true);
        let parsed = wta_check::cli::Args::augment_args(program.no_binary_name(true))
            .try_get_matches_from(words)
            .and_then(|matches| wta_check::cli::Args::from_arg_matches(&matches));
        let mut args = parsed.map_err(|error| {
            let text = error.to_string();
            let fault = text.trim_start_matches("error: ").split("\n\n").next();
            let fault = fault.unwrap_or_default().to_owned();
            match error.kind() {
                clap::error::ErrorKind::UnknownArgument => PyTypeError::new_err(fault),
                _ => PyValueError::new_err(fault),
            }
        })?;
        if let Some(text) = &mut args.shard {
            let warn = |text: &str| eprintln!("warning: {text}");
            *text = shard(text, &warn).map_err(raised)?.to_string();
        }
        wta_check::cli::collect(&args).map_err(PyValueError::new_err)
    }

    /// Becomes one of the two programs, and ends the process as that would.
    #[pyfunction]
    fn become_program(checker: bool, words: Vec<OsString>) {
        let status = std::panic::catch_unwind(|| match checker {
            true => wta_check::cli::main(words),
            false => wta_verify::cli::run(words),
        });
        std::io::stdout().flush().ok();
        std::process::exit(status.map_or(101, i32::from))
    }
}
