//! Kind `search`: a construction's worst known pair, and the bound proved for it.

use std::path::PathBuf;

use serde::Serialize;

use super::{Description, Destination, Signing};
use crate::format::{Source, shown};
use crate::function::{Algo, Sampled};
use crate::run::Run;
use crate::{Error, Result, SearchReport};

/// A search's result, and what a report needs beside it.
#[must_use]
pub struct Searched {
    /// The bounds and the verdict.
    pub report: SearchReport,
    /// The certificate.
    pub written: Option<PathBuf>,
    /// How far an outside function was asked twice.
    pub(crate) sampled: Option<Sampled>,
    /// The names of the tasks, if they have any.
    pub(crate) names: Vec<String>,
}

/// Why a certificate cannot go to `place`.
pub(crate) fn refusal(place: &std::path::Path) -> Error {
    Error::Input(format!(
        "cannot write {}: a search certifies only built-in constructions, which the checker can evaluate again",
        shown(place)
    ))
}

/// Returns the path written, or `None` if a stronger certificate is there.
pub(crate) fn save(destination: &Destination, report: &SearchReport) -> Result<Option<PathBuf>> {
    #[derive(Serialize)]
    struct Fields<'a> {
        function: &'a Option<Algo>,
        #[serde(flatten)]
        report: &'a SearchReport,
    }
    let function = &report.algo;
    destination.save("search", &Fields { function, report })
}

/// Bounds the switching cost from both sides, and signs the result for a construction. With no
/// `effort` it goes on until the run's deadline, if there is one.
pub fn search(
    source: &Source,
    max_cost: Option<u32>,
    effort: Option<u64>,
    signing: &Signing,
    run: &Run,
) -> Result<Searched> {
    // The empty path is the default place, which nobody has asked for.
    let named = signing.place().filter(|path| !path.as_os_str().is_empty());
    if let (Some(place), None) = (named, source.algo()) {
        return Err(refusal(place));
    }
    let function = source.open(run)?;
    crate::search::batch_size(&function, run)?;
    let stem = |algo: &Algo| Description::Algo(algo.clone()).stem(function.problem());
    let destination = match source.algo() {
        Some(algo) => signing.destination(&format!("search-{}", stem(algo)))?,
        None => None,
    };
    let (report, sampled) = crate::search::search(&function, max_cost, effort, run)?;
    Ok(Searched {
        written: destination.map_or(Ok(None), |to| save(&to, &report))?,
        report,
        sampled,
        names: (function.at_hand.as_ref()).map_or(Vec::new(), |own| own.names().to_vec()),
    })
}
