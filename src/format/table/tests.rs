use itertools::Itertools;

use std::io;

use super::*;
use crate::Error;
use crate::function::Function;
use crate::{Construction, Problem};

fn exported(function: &Function, run: &Run) -> String {
    let mut text = Vec::new();
    function.write_csv(&mut text, run).unwrap();
    String::from_utf8(text).unwrap()
}

fn small_problems() -> impl Iterator<Item = Problem> {
    let domains = [Domain::Multisets, Domain::Sets, Domain::UpTo];
    itertools::iproduct!(1..=4, 1..=5, domains)
        .filter_map(|(w, t, domain)| Problem::new(w, t, domain).ok())
}

fn told(problem: Problem) -> Hints {
    Hints {
        w: Some(problem.w()),
        t: Some(problem.t()),
        domain: Some(problem.domain()),
        ..Hints::default()
    }
}

#[test]
fn every_export_reads_back_even_with_idle_workers() {
    let (run, mut failing) = (Run::for_tests(), 0);
    for (problem, bins) in small_problems().cartesian_product([&[2, 1, 1, 1, 1][..], &[2, 1]]) {
        let text = exported(
            &Function::Construction(Construction::listed_bins(problem, 3, bins).unwrap()),
            &run,
        );
        let table = parse(text.as_bytes(), &told(problem), &run).unwrap().table;
        failing += u32::from(table.failing.is_some());
        assert_eq!(table.problem, problem);
        assert_eq!(exported(&Function::Table(table), &run), text);
    }
    assert!(failing > 10);
}

#[test]
fn a_lost_row_is_an_error_or_is_announced() {
    let run = Run::for_tests();
    for problem in small_problems() {
        let text = exported(
            &Function::Construction(Construction::random_permutation(problem, 1).unwrap()),
            &run,
        );
        for lost in 1..text.lines().count() {
            let rest = text
                .lines()
                .enumerate()
                .filter(|&(line, _)| line != lost)
                .map(|(_, row)| row)
                .join("\n");
            assert!(
                parse(rest.as_bytes(), &told(problem), &run).is_err(),
                "{problem}: {rest}"
            );
            // With one worker or one other row, what is left can be a whole table of a smaller problem.
            if let Ok(Loaded { table, notes }) = parse(rest.as_bytes(), &Hints::default(), &run) {
                assert!(
                    problem.w() == 1 || text.lines().count() == 3,
                    "{problem}: {rest}"
                );
                assert!(
                    notes
                        .iter()
                        .any(|note| note.contains(&format!("t = {}", table.problem.t())))
                );
            }
        }
    }
}

#[test]
fn reading_does_not_depend_on_how_a_pipe_cuts_the_input() {
    struct Drip<'a>(&'a [u8]);
    impl Read for Drip<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let length = buffer.len().min(1);
            self.0.read(&mut buffer[..length])
        }
    }
    let run = Run::for_tests();
    let table = parse(
        Drip(b"\xEF\xBB\xBF[\r\n[1,1],[2,1],[2,2]]"),
        &Hints::default(),
        &run,
    )
    .unwrap()
    .table;
    assert_eq!(
        exported(&Function::Table(table), &run),
        "worker1,worker2\n1,1\n2,1\n2,2\n"
    );
    let error = parse(Drip(b"a,b\r\n1,1\r\n\r\n2,x\r\n"), &Hints::default(), &run).unwrap_err();
    assert!(error.to_string().starts_with("line 4, column 2"), "{error}");
}

#[test]
fn an_endless_row_is_refused() {
    let run = Run::new(Some(1), 16 << 20).unwrap();
    for (start, filler) in [("", b'1'), ("1,1\n1,2\n\"2,2", b'\n'), ("[[1,1],[", b' ')] {
        let error = parse(
            start.as_bytes().chain(io::repeat(filler)),
            &Hints::default(),
            &run,
        )
        .unwrap_err();
        assert!(
            matches!(&error, Error::Limit(text) if text.contains("does not end within 64KiB")),
            "{error}"
        );
    }
}

/// The table as text with its notes, or the complaint.
fn outcome(lines: &[String], run: &Run) -> String {
    match parse(lines.join("\n").as_bytes(), &Hints::default(), run) {
        Ok(Loaded { table, notes }) => exported(&Function::Table(table), run) + &notes.concat(),
        Err(error) => error.to_string(),
    }
}

#[test]
fn where_the_text_is_cut_does_not_matter() {
    let (run, mut random) = (Run::for_tests(), fastrand::Rng::with_seed(6));
    let problem = Problem::new(2, 140, Domain::Multisets).unwrap();
    let function = Function::Construction(Construction::random_permutation(problem, 1).unwrap());
    let text = exported(&function, &run);
    for _ in 0..10 {
        // Most line ends are inside a note, so most chunks end in one.
        let noted = |row| format!("{row},\"a \"\"b\"\"{}\"", "\nc".repeat(random.usize(..20)));
        let mut lines = text.lines().map(noted).collect_vec();
        random.shuffle(&mut lines[1..]);
        assert!(outcome(&lines, &run).starts_with(&text));

        let at = random.usize(5..lines.len() - 1);
        let number = 1 + lines[..at]
            .iter()
            .map(|row| row.lines().count())
            .sum::<usize>();
        lines.insert(at, "1,x,".into());
        lines.push("1,y,".into());
        let found = outcome(&lines, &run);
        assert!(
            found.starts_with(&format!("line {number}, column 2: \"x\"")),
            "{found:.200}"
        );
    }
}

#[test]
fn faults_are_placed_across_blocks_of_rows() {
    let run = Run::for_tests();
    let problem = Problem::new(6, 20, Domain::Multisets).unwrap();
    let text = exported(
        &Function::Construction(Construction::sorted(problem).unwrap()),
        &run,
    );
    let lines: Vec<_> = text.lines().map(String::from).collect();
    assert!(outcome(&lines, &run).starts_with(&text));
    let last = lines.len() - 1;
    for (places, row, complaint) in [
        (
            &[last + 1][..],
            "2,1,1,1,1,1",
            "in line 3, and [2, 1, 1, 1, 1, 1] in line 177102",
        ),
        (&[last], "1,1,1,1,1,21", "task 21 in line 177101,"),
        (&[9, last], "1,1,1,1,1,21", "task 21 in line 10,"),
        (&[last], "1,1,1,0,1,1", "line 177101: task 0"),
        (&[9, last], "1,1,1,0,1,1", "line 10: task 0"),
    ] {
        let mut lines = [&lines[..], &[String::new()]].concat();
        places.iter().for_each(|&place| lines[place] = row.into());
        let found = outcome(&lines, &run);
        assert!(found.contains(complaint), "{found:.300}");
    }
}
