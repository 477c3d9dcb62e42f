//! The report of `distortion`.

use std::fmt::{self, Write};
use std::path::Path;

use serde::Serialize;
use serde_json::json;

use super::Reported;
use super::show::{Names, counted, grouped};
use super::style::headline;
use crate::Verdict;
use crate::certificate::distortion::Distorted;
use crate::format::shown;

impl Reported for Distorted {
    fn verdict(&self) -> Verdict {
        self.distortion.verdict
    }

    fn fields(&self) -> impl Serialize {
        let mut json = json!(self);
        json["form"] = json!(self.distortion.form());
        json["distortion"] = json!(self.distortion.factor());
        json["certificate"] = json!(self.written.as_deref().map(Path::to_string_lossy));
        if !self.names.is_empty() {
            json["task_names"] = json!(self.names);
        }
        if let Some(sampled) = &self.sampled {
            sampled.add_to(&mut json);
        }
        json
    }

    fn describe(&self, text: &mut String) -> fmt::Result {
        describe(text, self)?;
        if let Some(sampled) = &self.sampled {
            writeln!(text, "\n{}", sampled.remark)?;
        }
        match &self.written {
            Some(path) => writeln!(text, "\ncertificate: {}", shown(path)),
            None => Ok(()),
        }
    }
}

fn describe(text: &mut String, result: &Distorted) -> fmt::Result {
    let (function, distortion, names) =
        (&result.function, &result.distortion, Names(&result.names));
    let finding = match (&distortion.failure, distortion.factor()) {
        (Some(_), _) => format!("{function} is not fully assigning, so it is no embedding"),
        (_, Some(factor)) => format!(
            "{function} embeds with distortion {factor}, in the {} form",
            distortion.form()
        ),
        _ => format!("{function} has one vector to embed, so there is no ratio"),
    };
    writeln!(text, "{} {finding}", headline(distortion.verdict))?;
    writeln!(
        text,
        "  {}: all {} and {} checked",
        distortion.problem,
        counted(distortion.vectors, "vector"),
        counted(distortion.pairs, "pair")
    )?;
    if let Some(failure) = &distortion.failure {
        writeln!(
            text,
            "\nfirst failing state of {}:",
            grouped(distortion.failing_states)
        )?;
        names.failure(text, failure)?;
    }
    for (name, witness) in [
        ("least", &distortion.least),
        ("greatest", &distortion.greatest),
    ] {
        let Some(witness) = witness else { continue };
        let moved = counted(witness.moved.into(), "coordinate");
        writeln!(
            text,
            "\n{name} ratio {}: at distance {}, the images differ in {moved}",
            witness.ratio(),
            witness.distance
        )?;
        names.pair(text, &witness.pair)?;
    }
    Ok(())
}
