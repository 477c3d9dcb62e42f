//! A Rust caller gets the text and the JSON that the command prints.

use wta_verify::commands::{
    self, Agenda, Algo, Backends, Checks, Cuts, Evidence, Fleet, Goal, Hints, Pass, Question,
    Range, Remark, Reported, Request, Roster, Run, Signing, Source, Survey, Tasks,
};
use wta_verify::{Domain, Membership, Problem, Verifier};

use crate::common::Scratch;

fn unsigned() -> Signing {
    Signing::new(None, || unreachable!("nothing is signed"))
}

fn sorted(w: u32, t: u32, domain: Domain) -> Pass {
    Pass {
        source: Source::Algo(Algo::Sorted, Problem::new(w, t, domain).unwrap()),
        signing: unsigned(),
        cuts: Cuts::default(),
    }
}

#[track_caller]
fn assert_prints(words: &str, report: &impl Reported) {
    let scratch = Scratch::new();
    assert!(!report.text().is_empty());
    assert_eq!(report.text(), scratch.run(words).stdout);
    let json = String::from_utf8(report.json().unwrap()).unwrap();
    assert_eq!(json, scratch.run(&format!("{words} --json")).stdout);
}

#[test]
fn one_call_gives_what_each_command_prints() -> wta_verify::Result<()> {
    let (run, pass) = (&Run::new(Some(1), 1 << 30)?, sorted(3, 5, Domain::Sets));
    let function = "--w 3 --t 5 --domain sets --algo sorted";
    let flags = format!("{function} --no-certificate");
    assert_prints(
        &format!("{flags} --max-cost 2"),
        &commands::verify(&pass, Some(2), false, run)?,
    );
    assert_prints(
        &format!("cliques {flags}"),
        &commands::cliques(&pass, Goal::All, run)?,
    );
    assert_prints(
        &format!("distortion {flags}"),
        &commands::distortion(&pass.source, &unsigned(), run)?,
    );
    assert_prints(
        &format!("assign {function} --tasks 5,1,2"),
        &commands::assign(&pass.source, |_| Ok(vec![5, 1, 2]), run)?,
    );

    let names = Backends::Named(["a", "b", "c"].map(String::from).into());
    let fleet = Fleet::new(Roster {
        slots: 7,
        backends: names,
        ..Roster::default()
    })?;
    let checks = Checks {
        max_excess: Some(0),
        ..Checks::default()
    };
    let question = Question::new(Source::Algo(Algo::Sorted, ()), None, fleet, checks, run)?;
    assert_prints(
        "membership --slots 7 --backends a,b,c --algo sorted --max-excess 0 --no-certificate",
        &commands::membership(&question, &unsigned(), run)?,
    );

    let request = Request {
        problem: Problem::new(2, 2, Domain::Multisets)?,
        evidence: Evidence::Search {
            cost: None,
            seed: 0,
            cuts: Cuts::default(),
        },
        signing: unsigned(),
    };
    assert_prints(
        "optimum --w 2 --t 2 --no-certificate",
        &commands::optimum(&request, run)?.ok().unwrap(),
    );

    let agenda = Agenda::new(
        &["round-cost".into()],
        Range {
            w: 2,
            t: 2,
            bins: 2,
            seeds: 1,
        },
    )?;
    assert_prints(
        "claims --only round-cost --w 2 --t 2 --bins 2 --seeds 1 --no-certificate",
        &commands::claims(&agenda, false, &unsigned(), run)?,
    );

    let survey = Survey {
        effort: Default::default(),
        sizes: Some((vec![2, 3], Tasks::Listed(vec![4]))),
        domain: None,
        algos: vec![Algo::Sorted],
        seeds: vec![0],
        tables: Vec::new(),
        hints: Hints::default(),
        programs: Vec::new(),
        sample: None,
        out: Vec::new(),
    };
    assert_prints(
        "compare --w 2,3 --t 4 --algo sorted",
        &commands::compare(&survey, run)?,
    );
    Ok(())
}

#[test]
fn a_caller_gets_the_warnings_too() -> wta_verify::Result<()> {
    let run = Run::new(Some(1), 1 << 30)?;
    let remarks = |t| {
        commands::verify(&sorted(3, t, Domain::Sets), None, false, &run)
            .map(|report| report.remarks())
    };
    assert!(matches!(&remarks(3)?[..], [Remark::Warning(text)] if text.contains("no pairs")));
    assert_eq!(remarks(4)?, []);
    Ok(())
}

#[test]
fn the_public_reports_display_as_the_command_prints_their_tables() -> wta_verify::Result<()> {
    let scratch = Scratch::new();
    scratch
        .run("export --w 3 --t 4 --algo sorted --out sorted.csv")
        .exits(0);
    let problem = Problem::new(3, 4, Domain::Multisets)?;
    let report = Verifier::new()
        .max_cost(2)
        .verify(problem, <[u32]>::to_vec)?;
    let ran = scratch.run("--table sorted.csv --max-cost 2 --no-certificate");
    assert_eq!(report.to_string(), ran.exits(1).stdout);

    scratch.write("first.csv", "1 2,1,1,1\n1,1,1,1\n2,2,2,2\n");
    let question = Membership::new(3, 2)
        .weights(&[1, 2])
        .ordered()
        .max_imbalance(1);
    let report = Verifier::new().membership(&question, |live| vec![live[0]; 3])?;
    let flags = "--slots 3 --backends 2 --weights 1,2 --max-imbalance 1 --no-certificate";
    let ran = scratch.run(&format!("membership --table first.csv {flags}"));
    assert_eq!(report.to_string(), ran.exits(1).stdout);
    Ok(())
}

#[test]
fn optimum_names_the_cost_that_it_left_undecided() {
    let scratch = Scratch::new();
    let stopped = "optimum --w 9 --t 9 --cost 3 --time-limit 0 --no-certificate";
    scratch
        .run(stopped)
        .exits(3)
        .says("was stopped")
        .says("cost 3 is undecided");
    assert_eq!(
        scratch.run(&format!("{stopped} --json")).json()["undecided_cost"],
        3
    );
    let decided = scratch
        .run("optimum --w 9 --t 9 --cost 8 --no-certificate")
        .says("cost 8 suffices");
    assert!(!decided.stdout.contains("undecided"));
}
