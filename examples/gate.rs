//! Holds a Rust function to a bound on its switching cost: `cargo run --example gate`.

use wta_verify::{Domain, Problem, Verdict, Verifier};

/// Each task prefers the worker of its own number, and those that find it taken fill the gaps.
fn home_first(tasks: &[u32]) -> Vec<u32> {
    let mut assignment = vec![0; tasks.len()];
    let mut displaced = Vec::new();
    for &task in tasks {
        match &mut assignment[task as usize % tasks.len()] {
            home @ 0 => *home = task,
            _ => displaced.push(task),
        }
    }
    for (gap, task) in assignment
        .iter_mut()
        .filter(|task| **task == 0)
        .zip(displaced)
    {
        *gap = task;
    }
    assignment
}

pub(crate) fn main() -> wta_verify::Result<()> {
    let report = Verifier::new()
        .max_cost(5)
        .verify(Problem::new(8, 12, Domain::Sets)?, home_first)?;
    println!(
        "{} pairs, switching cost {}, by cost {:?}",
        report.pairs, report.switching_cost, report.histogram
    );
    assert_eq!(
        report.verdict,
        Verdict::Holds,
        "{:?} {:?}",
        report.failure,
        report.witness
    );
    Ok(())
}
