//! Tables as people save them.

mod faults;
mod left_out;
mod lines;
mod states;

use crate::common::{Ran, Scratch, figures, repository};

/// Verifies the table `text`.
fn verify(text: impl AsRef<[u8]> + Send, flags: &str) -> Ran {
    let words = format!("--table - --no-certificate {flags}");
    let text = text.as_ref();
    println!("{flags}\n{:.300}", String::from_utf8_lossy(text));
    Ran::fed(&mut Scratch::new().command(&words), text)
}

fn input(name: &str) -> String {
    std::fs::read_to_string(repository("tests/fixtures/inputs").join(name)).unwrap()
}

/// Holds `text` to be a good table, of this w, t and switching cost.
#[track_caller]
fn holds(text: impl AsRef<[u8]> + Send, flags: &str, expected: [u32; 3]) -> Ran {
    let ran = verify(text, &format!("{flags} --json")).exits(0);
    let found = ["w", "t", "switching_cost"].map(|field| ran.json()[field].clone());
    assert_eq!(found, expected);
    ran
}

const FUNCTION: &str = "--w 3 --t 5 --algo balls-to-bins";

fn rows(scratch: &Scratch, function: &str) -> Vec<Vec<u32>> {
    let text = scratch.run(&format!("export {function}")).exits(0).stdout;
    text.lines()
        .skip(1)
        .map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect())
        .collect()
}

/// `pattern` once for each row: A, B and C stand for its entries, and I for its index.
fn written(rows: &[Vec<u32>], pattern: &str) -> String {
    let line = |(index, row): (usize, &Vec<u32>)| {
        let entries = ["A", "B", "C"].iter().zip(row);
        entries.fold(
            pattern.replace('I', &index.to_string()),
            |line, (name, entry)| line.replace(name, &entry.to_string()),
        )
    };
    rows.iter().enumerate().map(line).collect()
}

#[test]
fn every_dialect_gives_the_same_result() {
    let scratch = Scratch::new();
    let (expected, mut rows) = (scratch.figures(FUNCTION), rows(&scratch, FUNCTION));
    fastrand::Rng::with_seed(1).shuffle(&mut rows);
    let text =
        |(top, pattern, end): (&str, &str, &str)| format!("{top}{}{end}", written(&rows, pattern));
    let mut files = [
        ("", "A,B,C\n", ""),
        ("\u{FEFF}", "A,B,C\r\n", "\u{1A}"),
        ("a,b,c", "\rA,B,C", ""),
        ("sep=;\nEins;Zwei;Drei\n", "A,0;B,0;C,00\n", ";;\n"),
        ("worker 1\tworker 2\tworker 3\n", "A\tB\tC\t\n", ""),
        ("My first table\n\n", "  A   B C \n", ""),
        ("\"a\",\"b\nb\",\"c\"\n", "\"A\",\"B\", \"C\"\n", ""),
        (
            "# a 5\" disk\nRun 7, w = 3,,\n,,\nx,y,z\n\n",
            "A.0,B.0,C.000e+00\n\n,,\n # note \n",
            "# end",
        ),
        (",worker1,worker2,worker3\n", "I0,A,B,C\n", ""),
        (",Unnamed: 0,a,b,c\n", "I,I,A,B,C\n", ""),
        (",0,1,2\n", "I,A,B,C\n", ""),
        ("   0  1  2\n", "I  A  B  C\n", ""),
        ("0,1,2\n", "A,B,C\n", ""),
        ("id,a,b,c\n", "I,A,B,C\n", ""),
        ("", "I,A,B,C\n", ""),
        (",a,b,c\n", ",A,B,C\n", ""),
        ("| a | b | c |\n|---|---|---|\n", "| A | B | C |\n", ""),
        ("", "[A, B, C]\n", ""),
        ("```csv\n", "A,B,C\n", "```\n"),
        (
            "note,Worker 3,worker1,cost,worker2\n",
            "\"no, I\",C,A,0.5,B\n\n",
            "",
        ),
        ("worker2  worker0  worker1\n", " C  A  B\n", ""),
        (",worker1,worker2,worker3\n", "rowI,A,B,C\n", ""),
        (
            "[[\"worker2\", \"worker3\", \"worker1\"]",
            ", [B, C, A]",
            "]",
        ),
        (
            "[[]",
            ", {\"worker2\": B, \"id\": null, \"worker3\": C, \"worker1\": A}",
            "]",
        ),
        ("", "A,B,C\nA,B,C\n", ""),
        (" [[\"a\", \"b\", \"c\"]", ",\n[A, B.0, \"C\"]", "]\n"),
        (
            "[{\"x\": 1, \"y\": 1, \"z\": 1}",
            ", {\"z\": C, \"x\": A, \"y\": B}",
            "]",
        ),
    ]
    .map(|parts| text(parts).into_bytes())
    .to_vec();
    for mark in ["\u{FEFF}", ""] {
        for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            files.push(
                text((mark, "A\tB\tC\r\n", ""))
                    .encode_utf16()
                    .flat_map(bytes)
                    .collect(),
            );
        }
    }
    files.push([b"Ouvri\xE8re,b,c\n", &files[0][..]].concat());

    for file in files {
        let ran = Ran::fed(
            &mut scratch.command("--table - --json --no-certificate"),
            &file,
        );
        assert_eq!(
            ran.status,
            Some(0),
            "{}\n{}",
            String::from_utf8_lossy(&file),
            ran.stderr
        );
        assert_eq!(
            figures(&ran),
            expected,
            "{}",
            String::from_utf8_lossy(&file)
        );
    }
}

#[test]
fn an_export_gives_the_result_of_its_function() {
    let scratch = Scratch::new();
    for (domain, flag) in [
        ("multisets", ""),
        ("sets", ""),
        ("up-to", "--domain up-to"),
        ("up-to", "--t 6"),
    ] {
        for (rounds, verdict) in [("", "holds"), ("--bins 2,1", "violated")] {
            let function = format!("--w 4 --t 6 --domain {domain} --algo balls-to-bins {rounds}");
            scratch
                .run(&format!("export {function} --out f.csv"))
                .exits(0);
            let result = scratch.figures(&format!("--table f.csv {flag}"));
            assert_eq!(result, scratch.figures(&function), "{function}");
            assert_eq!(result["verdict"], verdict);
        }
    }
}

#[test]
fn tasks_from_zero_are_read_with_a_note() {
    let scratch = Scratch::new();
    for domain in ["multisets", "sets"] {
        let function = format!("{FUNCTION} --domain {domain}");
        let from_zero: Vec<Vec<u32>> = rows(&scratch, &function)
            .iter()
            .map(|row| row.iter().map(|task| task - 1).collect())
            .collect();
        scratch.write(
            "f.csv",
            format!("a,b,c\n{}", written(&from_zero, "A,B,C\n")),
        );
        let ran = scratch
            .run("--table f.csv --json --no-certificate")
            .exits(0)
            .says("count from 0");
        assert_eq!(figures(&ran), scratch.figures(&function));
    }
}

#[test]
fn what_could_mean_two_things_names_the_flag_that_settles_it() {
    let scratch = Scratch::new();
    for (text, flag, w, t) in [
        ("0,0\n1,0\n1,1\n", "--domain up-to", 2, 1),
        ("0,0\n1,0\n1,1\n", "--domain multisets", 2, 2),
        ("1,2\n1,1\n2,1\n2,2\n", "--skip-lines 1", 2, 2),
        ("2024\n1,1\n2,1\n2,2\n", "--skip-lines 1", 2, 2),
        (",b\n1,1\n1,2\n2,2\n", "--w 2", 2, 2),
        ("1\n1\n2\n", "--w 1", 1, 2),
        (
            "// mine\n[\n[\n1,\n1\n],\n[\n2,\n1\n],\n[\n2,\n2\n]\n]\n",
            "--skip-lines 1",
            2,
            2,
        ),
    ] {
        scratch.write("f.csv", text);
        scratch
            .run("--table f.csv --no-certificate")
            .exits(2)
            .says(flag.trim_end_matches(|c: char| c.is_ascii_digit()));
        let result = scratch.figures(&format!("--table f.csv {flag}"));
        assert_eq!(
            (&result["w"], &result["t"]),
            (&w.into(), &t.into()),
            "{text}"
        );
    }
}

#[test]
fn a_table_for_a_smaller_problem_is_announced_and_can_be_refused() {
    let scratch = Scratch::new();
    scratch
        .run("export --w 3 --t 4 --domain sets --algo sorted --out f.csv")
        .exits(0);
    scratch
        .run("--table f.csv --no-certificate")
        .exits(0)
        .says("taken to be sets")
        .says("t = 4 is taken from");
    scratch
        .run("--table f.csv --domain multisets")
        .exits(2)
        .says("[1, 1, 1] is missing");
    scratch
        .run("--table f.csv --t 5")
        .exits(2)
        .says("[1, 2, 5] is missing");
    assert_eq!(
        scratch
            .run("--table f.csv --t 4 --domain sets --no-certificate")
            .exits(0)
            .stderr,
        ""
    );
}

#[test]
fn the_certificate_needs_only_the_files_beside_it() {
    let scratch = Scratch::new();
    let rows = rows(&scratch, FUNCTION);
    scratch.write("clean.csv", written(&rows, "A,B,C\n"));
    scratch.write("messy.csv", written(&rows, "I;A;B;C\r\n"));
    scratch
        .run("assign --table messy.csv --tasks 4,1,1")
        .exits(0)
        .says(
            &scratch
                .run(&format!("assign {FUNCTION} --tasks 1,1,4"))
                .stdout,
        );
    for name in ["clean", "messy"] {
        scratch
            .run(&format!("--table {name}.csv --out {name}/"))
            .exits(0);
        std::fs::remove_file(scratch.path(&format!("{name}.csv"))).unwrap();
        scratch.run(&format!("check {name}")).exits(0);
    }
    assert_eq!(scratch.list("clean"), scratch.list("messy"));
}
