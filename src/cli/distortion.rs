//! `distortion`.

use std::fmt::{self, Write};
use std::path::Path;

use serde_json::json;

use crate::certificate::distortion::{Distorted, measure};
use crate::cli::flags::function::FunctionArgs;
use crate::cli::flags::resources::Resources;
use crate::cli::flags::signing::SigningArgs;
use crate::cli::output::{Output, headline};
use crate::cli::show::{Names, counted, grouped};
use crate::format::shown;
use crate::{Domain, Result, Verdict};

/// Find the exact distortion of the embedding: the binary form on sets, the l1 form otherwise
#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = "Examples:
  wta-verify distortion --w 4 --t 10 --algo balls-to-bins --domain sets
  wta-verify distortion --w 4 --t 10 --algo balls-to-bins")]
pub(crate) struct Args {
    #[command(flatten)]
    function: FunctionArgs,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    signing: SigningArgs,
    #[command(flatten)]
    resources: Resources,
}

pub(super) fn run(args: Args) -> Result<Verdict> {
    let run = args.resources.start(args.output)?;
    let source = args.function.source(Domain::Multisets)?;
    let result = measure(&source, &args.signing.signing(), &run)?;
    let (mut json, written) = (json!(result), result.written.as_deref());
    json["form"] = json!(result.distortion.form());
    json["distortion"] = json!(result.distortion.factor());
    json["certificate"] = json!(written.map(Path::to_string_lossy));
    if !result.names.is_empty() {
        json["task_names"] = json!(result.names);
    }
    if let Some(sampled) = &result.sampled {
        sampled.add_to(&mut json);
    }
    args.output.emit(&json, |text| {
        describe(text, &result)?;
        if let Some(sampled) = &result.sampled {
            writeln!(text, "\n{}", sampled.remark)?;
        }
        written.map_or(Ok(()), |path| {
            writeln!(text, "\ncertificate: {}", shown(path))
        })
    })?;
    Ok(result.distortion.verdict)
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
