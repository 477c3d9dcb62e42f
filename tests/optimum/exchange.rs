//! Formulas, models and proofs to and from other programs.

use itertools::Itertools;
use wta_check::Domain;
use wta_check::optimum::{Formula, Question, check_proof};

use crate::common::{Ran, Scratch, installed, skip};
use crate::optimum::{bounds, dpll};

fn formula(w: u64, t: u64, repeats: Option<u64>, cost: u64) -> Formula {
    Formula::new(&Question {
        w,
        t,
        domain: Domain::Multisets,
        repeats,
        cost,
    })
    .unwrap()
}

const IMPORT_PROOF: &str = "optimum --w 3 --t 5 --cost 2 --repeats 0 --import-proof";

#[test]
fn a_proof_from_outside_comes_in_and_goes_out_again() {
    let scratch = Scratch::new();
    let proof = dpll::solve(&formula(3, 5, Some(0), 2), &[]).unwrap_err();
    // A true step that nothing needs, which trimming must drop.
    scratch.write(
        "in.lrat",
        format!("\u{feff}77777777 1 -2 3 -4 0 1 0\r\n{proof}"),
    );
    let result = scratch
        .run(&format!("{IMPORT_PROOF} in.lrat --out c.json --json"))
        .exits(0)
        .json();
    assert_eq!(bounds(&result), (3, 3));

    scratch
        .run("optimum --from c.json --export-cnf f.cnf --export-lrat f.lrat")
        .exits(0);
    scratch
        .run("optimum --w 3 --t 5 --cost 2 --repeats 0 --export-cnf again.cnf")
        .exits(0);
    std::os::unix::fs::symlink(".", scratch.path("here")).unwrap();
    scratch
        .run("optimum --from c.json --export-cnf here/c.json")
        .exits(2)
        .says("different files");
    let (cnf, lrat) = (scratch.read("f.cnf"), scratch.read("f.lrat"));
    assert_eq!(cnf, scratch.read("again.cnf"));
    assert!(!lrat.contains(" 1 -2 3 -4 0") && lrat.contains(" d "));

    // The two files stand alone, with the proof's clauses numbered on from the formula's.
    let numbers = |line: &str| {
        line.split(' ')
            .filter_map(|word| word.parse().ok())
            .take_while(|&n| n != 0)
            .collect_vec()
    };
    let lines: Vec<Vec<i32>> = cnf.lines().map(numbers).collect();
    let (header, clauses) = lines.split_first().unwrap();
    assert_eq!(header[1] as usize, clauses.len());
    assert_eq!(numbers(&lrat)[0], header[1] + 1);
    check_proof(
        header[0],
        clauses.iter().map(Vec::as_slice),
        lrat.as_bytes(),
    )
    .unwrap();

    for file in ["f.lrat", result["proof"]["file"].as_str().unwrap()] {
        scratch
            .run(&format!("{IMPORT_PROOF} {file} --out again.json"))
            .exits(0);
        assert_eq!(scratch.read("again.json"), scratch.read("c.json"));
    }
    scratch.write(
        "c.json",
        scratch.read("c.json").replace("\"t\": 5,\n", "\"t\": 6,\n"),
    );
    scratch
        .run("optimum --from c.json --export-cnf g.cnf")
        .exits(1);
    assert!(!scratch.path("g.cnf").exists());
}

/// CaDiCaL before 1.9 writes the number of a new clause without a sign bit, and all else with one.
#[test]
fn binary_proofs_are_read_with_signed_or_unsigned_numbers() {
    let scratch = Scratch::new();
    let text = dpll::solve(&formula(3, 5, Some(0), 2), &[]).unwrap_err();
    let binary = |signed: bool| {
        // A proof may start with a deletion.
        let mut bytes = b"d\x80\x80\x08\0".to_vec();
        for line in text.lines() {
            bytes.push(b'a');
            for (place, word) in line.split_whitespace().enumerate() {
                let number: i64 = word.parse().unwrap();
                let mut rest =
                    (number.abs() << u8::from(signed || place > 0)) + i64::from(number < 0);
                while rest >= 128 {
                    bytes.push(rest as u8 | 128);
                    rest >>= 7;
                }
                bytes.push(rest as u8);
            }
        }
        bytes
    };
    let import = |bytes: &[u8]| {
        scratch.write("p", bytes);
        scratch.run(&format!("{IMPORT_PROOF} p --json"))
    };
    let expected = import(text.as_bytes()).exits(0).json();
    for bytes in [binary(true), binary(false)] {
        assert_eq!(import(&bytes).exits(0).json(), expected);
        import(&bytes[..bytes.len() - 1]).exits(2).says("cut short");
    }
}

#[test]
fn a_bad_proof_gives_no_bound() {
    let scratch = Scratch::new();
    let proof = dpll::solve(&formula(3, 5, Some(0), 2), &[]).unwrap_err();
    let other = dpll::solve(&formula(3, 5, Some(0), 1), &[]).unwrap_err();
    for (text, status, words) in [
        ("99999 0 0\n", 1, "clause 99999"),
        (
            proof.trim_end().rsplit_once('\n').unwrap().0,
            1,
            "without deriving",
        ),
        (&other, 1, "violated"),
        (&proof[..proof.len() - 2], 2, "cut short"),
        ("s UNSATISFIABLE\n", 2, "step 1"),
        ("99999 77777 1 0 0\n", 1, "--factor=false"),
    ] {
        scratch.write("p", text);
        scratch
            .run(&format!("{IMPORT_PROOF} p"))
            .exits(status)
            .says(words);
    }
    assert_eq!(scratch.list("."), ["p"]);
}

#[test]
fn a_model_from_outside_becomes_a_table_only_if_it_is_one() {
    let scratch = Scratch::new();
    let model = dpll::solve(&formula(3, 4, None, 2), &[]).unwrap();
    let literals = (1..)
        .zip(&model[1..])
        .map(|(variable, &value)| if value { variable } else { -variable })
        .join(" ");
    let import = |text: String| {
        scratch.write("m", text);
        scratch.run("optimum --w 3 --t 4 --cost 2 --import-model m")
    };
    import(format!("v {literals}")).exits(2).says("cut short");
    import(format!("v {literals} -1 0"))
        .exits(2)
        .says("line 1: variable 1 is both");
    import("c\nv 1 99999 0".into())
        .exits(2)
        .says("line 2: the formula has");
    import("v 1 x 0".into())
        .exits(2)
        .says("`x` is not a literal");
    import("s UNSATISFIABLE\n".into())
        .exits(2)
        .says("--import-proof");
    import("v 1 0".into())
        .exits(1)
        .says("not a fully assigning function");
    // `sorted` is fully assigning, but costs 3.
    let (formula, mut sorted) = (formula(3, 4, None, 2), String::new());
    for (state, holds) in formula.holds() {
        sorted.extend(
            state
                .iter()
                .enumerate()
                .map(|(worker, task)| format!("{} ", holds[task][worker])),
        );
    }
    import(sorted + "0").exits(1).says("cost at most 2");
    assert_eq!(scratch.list("."), ["m"]);

    for text in [
        format!("c hello\r\ns SATISFIABLE\r\nv {literals}\r\nv 0\r\n"),
        format!("SAT\n{literals} 0"),
    ] {
        import(text)
            .exits(3)
            .says("1 <= s(3, 4) <= 2")
            .says("cost 2 suffices");
    }
    scratch.run("check .").exits(0);
}

#[test]
fn another_solver_reads_the_formula() {
    if !installed("cadical") {
        return skip("cadical is not installed");
    }
    let scratch = Scratch::new();
    let solve = |flags: &str| {
        scratch
            .run(&format!("optimum {flags} --export-cnf f.cnf"))
            .exits(0);
        Ran::of(scratch.program("cadical").args(["--strict", "f.cnf"]))
    };
    solve("--w 4 --t 5 --cost 2").exits(20);
    for flags in [
        "--w 6 --t 4 --cost 2",
        "--w 4 --t 4 --domain up-to --cost 3",
    ] {
        scratch.write("model", solve(flags).exits(10).stdout);
        scratch
            .run(&format!("optimum {flags} --import-model model"))
            .exits(3)
            .says("suffices");
    }
}
