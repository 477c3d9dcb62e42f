//! `distortion`.

use std::fmt::{self, Write};

use serde::Serialize;
use serde_json::json;

use crate::certificate::Description;
use crate::cli::flags::function::FunctionArgs;
use crate::cli::flags::resources::Resources;
use crate::cli::flags::signing::SigningArgs;
use crate::cli::output::{Output, headline};
use crate::cli::show::{self, counted, grouped};
use crate::embedding::distortion::Distortion;
use crate::format::Staged;
use crate::{Domain, Result, Verdict};

/// Find the exact distortion of the embedding: the binary form on sets, the l1 form otherwise
#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = "Examples:
  wta-verify distortion --w 4 --t 10 --algo balls-to-bins --domain sets    binary vectors with 4 ones
  wta-verify distortion --w 4 --t 10 --algo balls-to-bins                  integer vectors that sum to 4")]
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

#[derive(Serialize)]
struct Body<'a> {
    function: &'a Description,
    #[serde(flatten)]
    distortion: &'a Distortion,
}

pub(super) fn run(args: Args) -> Result<Verdict> {
    let run = args.resources.start(args.output)?;
    // Before the function is loaded, since a program can take long to answer.
    args.signing
        .signing()
        .probe(args.function.table.as_deref())?;
    let function = args.function.source(Domain::Multisets)?.load(&run)?;
    let (description, table) = function.stage(args.signing.signing().folder()?.as_deref(), &run)?;
    let destination = args.signing.signing().destination(&format!(
        "distortion-{}",
        description.stem(function.problem())
    ))?;
    let distortion = Distortion::of(&function, &run)?;
    let body = Body {
        function: &description,
        distortion: &distortion,
    };
    if let Some(destination) = &destination {
        table.map(Staged::commit).transpose()?;
        destination.write("distortion", &body)?;
    }
    let written = destination
        .as_ref()
        .map(|destination| destination.path.to_string_lossy());
    let mut json = json!(body);
    json["form"] = json!(distortion.form());
    json["distortion"] = json!(distortion.factor());
    json["certificate"] = json!(written);
    args.output.emit(&json, |text| {
        describe(text, &body)?;
        written.map_or(Ok(()), |path| writeln!(text, "\ncertificate: {path}"))
    })?;
    Ok(distortion.verdict)
}

fn describe(
    text: &mut String,
    &Body {
        function,
        distortion,
    }: &Body,
) -> fmt::Result {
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
        show::failure(text, failure)?;
    }
    for (name, witness) in [
        ("least", &distortion.least),
        ("greatest", &distortion.greatest),
    ] {
        let Some(witness) = witness else { continue };
        let moved = counted(witness.moved.into(), "coordinate");
        writeln!(
            text,
            "\n{name} ratio {}: vectors at distance {} have images that differ in {moved}",
            witness.ratio(),
            witness.distance
        )?;
        show::pair(text, &witness.pair)?;
    }
    Ok(())
}
