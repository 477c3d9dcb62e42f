//! From the keywords of each command to its one call.

use std::path::PathBuf;

use clap::ValueEnum;
use pyo3::prelude::*;
use wta_verify::commands::{
    self, AlgoName, Backends, Checks, DryRun, Evidence, Fleet, Pass, Question, Request, Roster,
    Source, Subject, Survey, Tasks,
};

use crate::function::{Functions, assigner, spare_seed};
use crate::session::{Outcome, Session, Work, raised};
use crate::settings::{Settings, named, refuse};

pub fn prepare(command: &str, settings: &Settings, session: &Session) -> PyResult<Work> {
    match command {
        "verify" => verify(settings, session),
        "search" => search(settings, session),
        "membership" => membership(settings, session),
        "assign" => assign(settings, session),
        "optimum" => optimum(settings, session),
        "compare" => compare(settings, session),
        _ => refuse(format!("there is no command {command:?}")),
    }
}

fn verify(settings: &Settings, session: &Session) -> PyResult<Work> {
    let (source, signing) = (assigner(settings, session)?, settings.signing()?);
    let cuts = settings.cuts(&|text| session.home.say("warning", text))?;
    let (max_cost, fail_fast) = (settings.get("max_cost")?, settings.flag("fail_fast")?);
    let is_dry = settings.flag("dry_run")?;
    Ok(Box::new(move |run| {
        let pass = Pass {
            source,
            signing: signing(),
            cuts,
        };
        if is_dry {
            return Outcome::dry(DryRun::of_pass(commands::estimate_sweep(&pass, run)?));
        }
        Outcome::of(&commands::verify(&pass, max_cost, fail_fast, run)?)
    }))
}

fn search(settings: &Settings, session: &Session) -> PyResult<Work> {
    let (source, signing) = (assigner(settings, session)?, settings.signing()?);
    let (max_cost, effort) = (settings.get("max_cost")?, settings.positive("effort")?);
    Ok(Box::new(move |run| {
        Outcome::of(&commands::search(
            &source,
            max_cost,
            effort,
            &signing(),
            run,
        )?)
    }))
}

fn membership(settings: &Settings, session: &Session) -> PyResult<Work> {
    let keys: Vec<String> = settings.require("keys")?;
    let roster = Roster {
        backends: Backends::Named(settings.require("backends")?),
        slots: keys.len().try_into().unwrap_or(u32::MAX),
        keys: Some(keys),
        weights: settings.get("weights")?,
        zones: settings.get("zones")?,
        eligible: settings.get("eligible")?,
        replicas: settings.get("replicas")?,
        spread: settings.flag("spread")?,
        reweight: settings.get("reweight")?.unwrap_or_default(),
        min_live: settings.get("min_live")?,
        max_down: settings.get("max_down")?,
        lose_zones: settings.flag("lose_zones")?,
    };
    let (fleet, seed) = (Fleet::new(roster).map_err(raised)?, settings.get("seed")?);
    let checks = Checks {
        max_excess: settings.get("max_excess")?,
        max_imbalance: settings.get("max_imbalance")?,
        max_skew: settings.get("max_skew")?,
        max_differing: settings.get("max_differing")?,
        history: settings.get("history")?,
        ordered: settings.flag("ordered")?,
        fail_fast: settings.flag("fail_fast")?,
        sample: settings.positive("sample")?,
        seed: seed.unwrap_or(0),
    };
    settings.unused(
        &["state_columns"],
        "does not apply here: a row starts with its live backends",
    )?;
    let mut functions = Functions::new(settings, session);
    let source = functions.main(checks.seed, Some(&fleet))?;
    let against = functions.outside(["against", "against_table", "against_exec"], Some(&fleet))?;
    functions.finish()?;
    if seed.is_some() && checks.sample.is_none() {
        spare_seed(session, &source)?;
    }
    let is_outside = |source: &Source<()>| matches!(source, Source::Outside(..));
    if checks.ordered && !is_outside(&source) && !against.iter().any(is_outside) {
        session.home.say(
            "warning",
            "‹ordered› has no effect on a table or a construction",
        );
    }
    let (signing, is_dry) = (settings.signing()?, settings.flag("dry_run")?);
    Ok(Box::new(move |run| {
        let question = Question::new(source, against, fleet, checks, run)?;
        if is_dry {
            return Outcome::dry(DryRun::of_membership(&question, run));
        }
        Outcome::of(&commands::membership(&question, &signing(), run)?)
    }))
}

fn assign(settings: &Settings, session: &Session) -> PyResult<Work> {
    /// A table may have names for its tasks.
    #[derive(FromPyObject)]
    enum Task {
        Number(u32),
        Name(String),
    }
    let (source, tasks): (_, Vec<Task>) =
        (assigner(settings, session)?, settings.require("tasks")?);
    let number = |task: Task, names: &[String]| match task {
        Task::Number(number) => Ok(number),
        Task::Name(name) => (names.iter().zip(1..))
            .find_map(|(known, number)| (*known == name).then_some(number))
            .ok_or_else(|| wta_verify::Error::Input(format!("{name:.40?} is not a task"))),
    };
    let state = move |names: &[String]| tasks.into_iter().map(|one| number(one, names)).collect();
    Ok(Box::new(move |run| {
        Outcome::of(&commands::assign(&source, state, run)?)
    }))
}

fn optimum(settings: &Settings, session: &Session) -> PyResult<Work> {
    const REPEATS: &str = "applies only to export_cnf= and import_proof=";
    let (problem, cost) = (settings.problem()?, settings.get("cost")?);
    let Some(asked) = cost else {
        let others = [
            "export_cnf",
            "import_model",
            "import_proof",
            "repeats",
            "shard",
        ];
        settings.unused(&others, "needs cost=")?;
        return bound(problem, searching(None, settings, session)?, settings);
    };
    let why = "cannot be used with a file for or from another solver";
    let searched = ["seed", "checkpoint", "shard", "dry_run"];
    let [cnf, model, proof] =
        ["export_cnf", "import_model", "import_proof"].map(|name| settings.get::<PathBuf>(name));
    let evidence = match (cnf?, model?, proof?) {
        (None, None, None) => {
            settings.unused(&["repeats"], REPEATS)?;
            return bound(problem, searching(cost, settings, session)?, settings);
        }
        (None, Some(path), None) => Evidence::Model(path, asked),
        (None, None, Some(path)) => Evidence::Proof(path, asked, settings.get("repeats")?),
        (Some(path), None, None) => {
            settings.unused(&searched, why)?;
            settings.unused(&["out", "key"], "cannot be used with export_cnf=")?;
            let repeats = settings.get("repeats")?;
            return Ok(Box::new(move |run| {
                let subject = Subject::Question(problem, asked, repeats);
                match commands::export_formula(subject, Some(&path), run)? {
                    Ok(formula) => Outcome::of(&formula),
                    Err(rejected) => Outcome::of(&rejected),
                }
            }));
        }
        _ => return refuse("give only one of export_cnf=, import_model= and import_proof="),
    };
    settings.unused(&searched, why)?;
    settings.unused(&["repeats"], REPEATS)?;
    bound(problem, evidence, settings)
}

fn searching(cost: Option<u32>, settings: &Settings, session: &Session) -> PyResult<Evidence> {
    Ok(Evidence::Search {
        cost,
        seed: settings.get("seed")?.unwrap_or(0),
        cuts: settings.cuts(&|text| session.home.say("warning", text))?,
    })
}

fn bound(problem: wta_verify::Problem, evidence: Evidence, settings: &Settings) -> PyResult<Work> {
    let signing = settings.signing()?;
    if let (true, Evidence::Search { cost, .. }) = (settings.flag("dry_run")?, &evidence) {
        let cost = *cost;
        return Ok(Box::new(move |run| {
            let bytes = commands::admit_optimum(problem, cost, run)?;
            Outcome::dry(DryRun::of_search(problem, bytes))
        }));
    }
    Ok(Box::new(move |run| {
        let request = Request {
            problem,
            evidence,
            signing: signing(),
        };
        match commands::optimum(&request, run)? {
            Ok(bounded) => Outcome::of(&bounded),
            Err(rejected) => Outcome::of(&rejected),
        }
    }))
}

fn compare(settings: &Settings, session: &Session) -> PyResult<Work> {
    let mut functions = Functions::new(settings, session);
    let tables: Vec<PathBuf> = settings.get("table")?.unwrap_or_default();
    let programs: Vec<String> = settings.get("exec")?.unwrap_or_default();
    let names = match settings.get::<Vec<String>>("algo")? {
        Some(names) => names
            .iter()
            .map(|name| named("a construction", name))
            .collect::<PyResult<_>>()?,
        None if tables.is_empty() && programs.is_empty() => AlgoName::value_variants().to_vec(),
        None => Vec::new(),
    };
    let sizes = match (settings.get("w")?, settings.get("t")?) {
        (Some(ws), Some(ts)) => Some((ws, Tasks::Listed(ts))),
        (Some(ws), None) => Some((ws, Tasks::PerWorker(settings.require("per_worker")?))),
        (None, None) => None,
        (None, Some(_)) => return refuse("t= needs w="),
    };
    let sample = settings.positive("sample")?;
    if sample.is_none() {
        settings.unused(&["effort"], "needs sample=")?;
    }
    let survey = Survey {
        sizes,
        domain: settings.choice("domain")?,
        algos: names
            .into_iter()
            .map(|name| functions.algo(name, 0))
            .collect::<PyResult<_>>()?,
        seeds: settings.get("seeds")?.unwrap_or(vec![0]),
        hints: if tables.is_empty() {
            Default::default()
        } else {
            functions.hints()?
        },
        tables,
        programs: programs
            .into_iter()
            .map(|command| functions.program(command))
            .collect::<PyResult<_>>()?,
        sample,
        effort: settings.positive("effort")?,
        out: settings.get("out")?.unwrap_or_default(),
    };
    functions.finish()?;
    Ok(Box::new(move |run| {
        let compared = commands::compare(&survey, run)?;
        survey.save(&compared.comparison)?;
        let mut outcome = Outcome::of(&compared)?;
        // The text stands alone if the run was cut short, or has more sizes than a plot takes.
        if !run.stopped() {
            outcome.svg = compared.comparison.svg().ok();
        }
        Ok(outcome)
    }))
}
