//! What is signed can be checked, or the run is refused before it starts.

use wta_verify::{Domain, Error, Problem, Verifier};

use crate::common::Scratch;

#[test]
fn a_run_past_a_limit_of_the_checker_is_refused_unless_it_signs_nothing() {
    let table = "--w 32768 --t 2 --exec false";
    for (job, limit) in [
        (
            "membership --slots 1048576 --backends 46 --min-live 44 --algo sorted",
            "at least 45 live",
        ),
        (
            "membership --slots 1048576 --backends 1025 --min-live 1024 --exec false",
            "owners",
        ),
        (table, "entries"),
        (&format!("{table} --shard 1/2"), "entries"),
        (&format!("distortion {table}"), "entries"),
        ("cliques --w 2 --t 32769 --exec false", "entries"),
        (
            "--w 5200 --t 5201 --domain sets --algo sorted",
            "histograms",
        ),
    ] {
        let scratch = Scratch::new();
        // With no time, and too little memory for a table, a run that is let through ends at once.
        // A fleet that is too large for its memory is refused for that first.
        let memory = if job.contains("--slots") { "4G" } else { "64M" };
        let run = |flag| scratch.run(&format!("{job} --time-limit 0 --memory {memory} {flag}"));
        run("")
            .exits(2)
            .says("would refuse")
            .says(limit)
            .says("--no-certificate");
        assert_eq!(scratch.list("."), [""; 0], "{job}");
        if !job.contains("--shard") {
            assert!(
                !run("--no-certificate").stderr.contains("would refuse"),
                "{job}"
            );
        }
    }
}

#[test]
fn a_search_does_not_start_if_its_table_could_not_be_checked() {
    let ran = Scratch::new().run("optimum --w 150 --t 5 --memory 1024GiB --time-limit 0");
    ran.exits(2).says("would refuse").says("entries");
}

#[test]
fn a_run_at_a_limit_is_let_through() {
    for job in [
        "membership --slots 1048576 --backends 1024 --min-live 1023 --algo sorted",
        "--w 32767 --t 2 --exec false",
    ] {
        let ran = Scratch::new().run(&format!("{job} --memory 64MiB"));
        assert!(!ran.exits(2).says("memory").stderr.contains("would refuse"));
    }
}

#[test]
fn a_closure_is_not_called_for_a_table_that_is_past_the_limit() {
    let scratch = Scratch::new();
    scratch.run("keygen --out a.key").exits(0);
    let verifier = Verifier::new().certificate(scratch.path("c.json"), scratch.path("a.key"));
    let problem = Problem::new(32_768, 2, Domain::Multisets).unwrap();
    let result = verifier.verify(problem, |_: &[u32]| -> Vec<u32> { unreachable!() });
    assert!(matches!(result, Err(Error::Limit(why)) if why.contains("would refuse")));
}

#[test]
fn a_certificate_is_not_named_like_a_signature() {
    let ran = Scratch::new().run("--w 2 --t 2 --algo sorted --out a.minisig");
    ran.exits(2).says("is for a signature");
}

#[test]
fn the_longest_names_and_the_greatest_weights_can_be_checked() {
    let (scratch, long) = (Scratch::new(), "é".repeat(127));
    let fleet = format!("--slots 3 --backends {long}a,[::1]:80 --weights 4294967295,1");
    scratch
        .run(&format!("membership {fleet} --algo sorted"))
        .exits(0);
    scratch.run(&format!("check . {fleet}")).exits(0);
    scratch.run("check . --weights 1,1").exits(1);
}
