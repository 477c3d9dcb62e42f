//! Kind `distortion`: from a function to its signed distortion.

use std::path::PathBuf;

use serde::Serialize;

use super::{Description, Signing};
use crate::Result;
use crate::embedding::distortion::Distortion;
use crate::format::Source;
use crate::function::Sampled;
use crate::run::Run;

/// The fields of the certificate, and what a report needs beside them.
#[derive(Serialize)]
#[must_use]
pub struct Distorted {
    pub function: Description,
    #[serde(flatten)]
    pub distortion: Distortion,
    /// How far an outside function was asked twice.
    #[serde(skip)]
    pub sampled: Option<Sampled>,
    /// The names of the tasks, if they have any.
    #[serde(skip)]
    pub names: Vec<String>,
    #[serde(skip)]
    pub written: Option<PathBuf>,
}

/// Measures the distortion over all pairs of vectors, and signs the result.
pub fn measure(source: &Source, signing: &Signing, run: &Run) -> Result<Distorted> {
    let function = signing.load(source, run)?;
    let problem = function.problem();
    let (description, table) = function.stage(signing.folder()?.as_deref(), run)?;
    let destination = signing.destination(&format!("distortion-{}", description.stem(problem)))?;
    let distortion = Distortion::of(&function, run)?;
    let sampled = function.confirm(&distortion.shown(), distortion.failure.is_some(), run)?;
    let result = Distorted {
        function: description,
        distortion,
        sampled,
        names: function.names().to_vec(),
        written: destination.as_ref().map(|to| to.path.clone()),
    };
    if let Some(destination) = &destination {
        destination.attach(table);
        destination.write("distortion", &result)?;
    }
    Ok(result)
}
