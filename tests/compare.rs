//! `compare`.

use serde_json::{Value, json};

use crate::common::Scratch;

fn rows(scratch: &Scratch, flags: &str, status: i32) -> Vec<Value> {
    scratch
        .run(&format!("compare {flags} --json"))
        .exits(status)
        .json()["rows"]
        .as_array()
        .unwrap()
        .clone()
}

#[test]
fn a_row_sums_up_the_fully_assigning_seeds() {
    let scratch = Scratch::new();
    for (function, status) in [
        ("--w 5 --t 4 --algo balls-to-bins", 0),
        ("--w 4 --t 3 --algo balls-to-bins --bins 2,2,1", 1),
    ] {
        let runs = (0..8).map(|seed| (seed, scratch.figures(&format!("{function} --seed {seed}"))));
        let good: Vec<_> = runs
            .filter(|(_, result)| result["fully_assigning"] == true)
            .collect();
        let costs = good
            .iter()
            .map(|(seed, result)| (result["switching_cost"].as_u64().unwrap(), *seed));
        let mean = |result: &Value| {
            let moved = result["histogram"]
                .as_array()
                .unwrap()
                .iter()
                .zip(0..)
                .map(|(pairs, cost)| pairs.as_f64().unwrap() * f64::from(cost));
            moved.sum::<f64>() / result["pairs"].as_f64().unwrap() / good.len() as f64
        };
        let row = &rows(&scratch, &format!("{function} --seeds 0..7"), status)[0];
        assert_eq!(
            json!([row["best"], row["best_seed"]]),
            json!(costs.clone().min().unwrap())
        );
        assert_eq!(row["worst"], costs.max().unwrap().0);
        assert!(
            (row["mean"].as_f64().unwrap()
                - good.iter().map(|(_, result)| mean(result)).sum::<f64>())
            .abs()
                < 1e-9
        );
        assert_eq!(
            json!([row["failing_seeds"], row["fully_assigning"], row["cost_is"]]),
            json!([8 - good.len(), status == 0, "exact"])
        );
    }
}

#[test]
fn tables_and_programs_stand_beside_constructions() {
    let scratch = Scratch::new();
    scratch
        .run("export --w 3 --t 5 --domain sets --algo sorted --out f.csv")
        .exits(0);
    let rows = rows(&scratch, "--table f.csv --algo sorted --exec cat", 0);
    assert_eq!(
        rows.iter().map(|row| &row["function"]).collect::<Vec<_>>(),
        ["f.csv", "sorted", "cat"]
    );
    assert!(
        rows.iter().all(|row| row["mean"] == rows[0]["mean"]
            && row["domain"] == "sets"
            && row["worst"] == 3)
    );
    scratch
        .run("compare --table f.csv --out ./f.csv")
        .exits(2)
        .says("it is being read");
}

#[test]
fn a_sample_sweeps_what_is_cheap_and_searches_the_rest() {
    let scratch = Scratch::new();
    let flags = "--w 4,40 --t 2w --algo sorted,greedy --sample 20";
    let [exact, sampled] =
        ["--w 4 --t 8 --algo sorted,greedy", flags].map(|flags| rows(&scratch, flags, 0));
    assert_eq!(sampled[..2], exact);
    let searched = scratch.run("search --w 40 --t 80 --algo greedy --effort 20 --json");
    assert_eq!(
        json!([
            sampled[2]["worst"],
            sampled[3]["worst"],
            sampled[3]["cost_is"]
        ]),
        json!([40, searched.json()["lower"], "lower bound"])
    );
}

#[test]
fn a_sampled_mean_is_near_the_exact_one() {
    // A program is never swept under --sample.
    for domain in ["multisets", "sets", "up-to"] {
        let flags = format!("--w 4 --t 7 --domain {domain} --exec cat");
        let [exact, sampled] = ["", "--sample --effort 1"]
            .map(|more| rows(&Scratch::new(), &format!("{flags} {more}"), 0).remove(0));
        let gap = exact["mean"].as_f64().unwrap() - sampled["mean"].as_f64().unwrap();
        assert!(gap != 0.0 && gap.abs() < 0.1, "{exact}\n{sampled}");
        assert_eq!(exact["worst"], sampled["worst"]);
    }
}

#[test]
fn the_plot_shows_a_proved_bound_where_it_is_below_the_trivial_one() {
    let scratch = Scratch::new();
    for (w, is_below) in [(32, false), (128, true)] {
        let flags = format!("compare --w 16,{w} --t 1w --algo network --sample 1 -o a.svg");
        scratch.run(&flags).exits(0);
        assert_eq!(scratch.read("a.svg").contains("proved bound"), is_below);
    }
}

#[test]
fn a_sampled_figure_is_a_lower_bound_in_every_format() {
    let scratch = Scratch::new();
    let flags = "compare --w 64,128 --t 4w --algo sorted";
    scratch.run(flags).exits(2).says("--sample");
    scratch
        .run(&format!("{flags} --sample 20 -o a.csv -o a.json -o a.svg"))
        .exits(0)
        .says("lower bounds")
        .says(">= ");
    for name in ["a.csv", "a.json", "a.svg"] {
        assert!(
            scratch.read(name).matches("lower bound").count() >= 2
                && !scratch.read(name).contains("exact"),
            "{name}"
        );
    }
    assert!(scratch.read("a.json").contains("\"fully_assigning\": null"));
}

#[test]
fn a_function_that_moves_nobody_by_failing_gets_no_cost() {
    let scratch = Scratch::new();
    for sample in ["", "--sample 9"] {
        scratch
            .exec(
                &format!("compare --w 2 --t 3 {sample} -o a.csv -o a.svg"),
                "sed 's/.*/0 0/'",
            )
            .exits(1)
            .says("^ not fully assigning");
        assert!(
            scratch
                .read("a.csv")
                .contains("\"\",\"\",\"\",\"\",2,\"false\""),
            "{}",
            scratch.read("a.csv")
        );
        assert!(scratch.read("a.svg").contains("not fully assigning"));
    }
}

#[test]
fn names_stay_text() {
    let scratch = Scratch::new();
    let name = "=1+1,\"<b>&\u{1B}";
    scratch.write(name, "1,1\n1,2\n2,2\n");
    let ran = scratch
        .run(&format!("compare --table {name} --csv -o a.svg"))
        .exits(0);
    assert!(
        ran.stdout.contains("\n\"'=1+1,\"\"<b>&\u{1B}\",2,2,"),
        "{}",
        ran.stdout
    );
    assert!(
        scratch
            .read("a.svg")
            .contains("=1+1,&quot;&lt;b&gt;&amp;\\u{1b}")
    );
    let table = scratch
        .run(&format!("compare --table {name}"))
        .exits(0)
        .stdout;
    assert!(
        table.contains("<b>&\\u{1b}") && !table.contains('\u{1B}'),
        "{table}"
    );
}

#[test]
fn the_table_fits_80_columns() {
    let (scratch, long) = (Scratch::new(), format!("cat # {}", "long ".repeat(30)));
    for flags in [
        "--w 3 --t 4 --algo random-permutation,balls-to-bins --bins 2 --seeds 0..3",
        "--w 2000 --t 4294967295 --algo sorted,random-permutation --sample 1 --seeds 4294967296",
    ] {
        let ran = scratch.exec(&format!("compare {flags}"), &long);
        let ran = ran
            .says("random-permutation")
            .says("memorylessness was sampled");
        for line in ran.stdout.lines() {
            assert!(line.chars().count() <= 80, "{}", ran.stdout);
        }
    }
}

#[test]
fn every_construction_is_compared_unless_some_are_named() {
    let rows = rows(&Scratch::new(), "--w 3 --t 4 --seeds 0..2", 0);
    let seeds = rows
        .iter()
        .map(|row| json!([row["function"], row["seeds"]]));
    assert_eq!(
        Value::from_iter(seeds),
        json!([
            ["sorted", 1],
            ["random-permutation", 3],
            ["balls-to-bins", 3],
            ["disperser", 1],
            ["greedy", 3],
            ["network", 1]
        ])
    );
}

#[test]
fn a_flag_with_no_effect_gets_a_warning() {
    let scratch = Scratch::new();
    scratch.write("f.csv", "1,1\n1,2\n2,2\n");
    for (flags, warning) in [
        ("--w 2 --t 2 --algo sorted --seeds 1..3", "--seeds has no"),
        ("--w 2..4 --t 2 --table f.csv", "--w and --t have no"),
    ] {
        let ran = scratch.run(&format!("compare {flags}")).exits(0);
        ran.says(&format!("warning: {warning} effect"));
    }
}

#[test]
fn a_stop_ends_a_single_long_evaluation() {
    // Left to finish, each of these states would take most of an hour.
    Scratch::new()
        .run("compare --w 1048576 --t 4w --sample 10 --algo random-permutation --time-limit 2")
        .exits(3);
}

#[test]
fn a_stop_keeps_the_finished_rows_and_writes_no_file() {
    let scratch = Scratch::new();
    let result = scratch
        .run("compare --w 2,12 --t 40 --algo sorted --time-limit 1 --json -o a.svg")
        .exits(3)
        .json();
    assert_eq!(
        (
            &result["complete"],
            result["rows"].as_array().unwrap().len()
        ),
        (&json!(false), 1)
    );
    assert!(scratch.list(".").is_empty());
}

#[test]
fn bad_requests_are_refused_before_the_work() {
    let scratch = Scratch::new();
    for (flags, message) in [
        ("--algo sorted", "--w and --t"),
        ("--w 0..3 --t 4", "at least 1"),
        ("--w 12 --t 40 -o a.png", ".svg"),
        ("--w 12 --t 40 -o absent/a.svg", "absent"),
        ("--w 11,12 --t 28..40 -o a.svg", "at most 12"),
        ("--w 5 --t 3 --domain sets", "no set"),
        ("--w 5 --t 3 --algo sorted --c 2", "only to"),
    ] {
        scratch
            .run(&format!("compare {flags}"))
            .exits(2)
            .says(message);
    }
}
