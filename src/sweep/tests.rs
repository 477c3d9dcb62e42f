//! Every kernel against the definitions, written out naively.

use std::collections::BTreeMap;
use std::io::Write;

use super::*;
use crate::function::Table;
use crate::problem::{cost, tasks_of};
use crate::run::{DEFAULT_MEMORY, Kernel};
use crate::{Assigned, Construction, Domain, Pair, Problem, Verdict};

/// (failing states, first failure, histogram, first worst pair), by changing each task of each state.
fn naive(function: &Function) -> (u64, Option<Assigned>, Vec<u64>, Option<Pair>) {
    let problem = function.problem();
    let mut all = BTreeMap::new();
    let mut failures = Vec::new();
    problem
        .states()
        .each(0..problem.states().count(), |_, state| {
            let assigned = function.assigned(tasks_of(state));
            failures.extend(assigned.fault().map(|_| assigned.clone()));
            all.insert(state.to_vec(), assigned);
        });
    let mut histogram = vec![0; problem.workers() + 1];
    let mut best = None;
    for (state, from) in &all {
        for place in
            (0..state.len()).filter(|&place| place == 0 || state[place] != state[place - 1])
        {
            for added in state[place] + 1..=problem.t() {
                let mut core = state.clone();
                let removed = core.remove(place);
                let mut other = [&core[..], &[added]].concat();
                other.sort_unstable();
                let Some(to) = all.get(&other) else { continue };
                let moved = cost(&from.assignment, &to.assignment);
                histogram[moved as usize] += 1;
                core.reverse();
                let key = (std::cmp::Reverse(moved), core, removed, added);
                if best.as_ref().is_none_or(|(least, _, _)| key < *least) {
                    best = Some((key, from, to));
                }
            }
        }
    }
    let witness = best.map(|(_, from, to)| Pair {
        from: from.clone(),
        to: to.clone(),
    });
    (
        failures.len() as u64,
        failures.into_iter().next(),
        histogram,
        witness,
    )
}

fn random_problem(random: &mut fastrand::Rng) -> Problem {
    loop {
        let domain = [Domain::Multisets, Domain::Sets, Domain::UpTo][random.usize(..3)];
        let [w, t] = [7, 9].map(|bits| {
            let most = 1 << random.u32(1..=bits);
            random.u32(1..=most)
        });
        let small = |problem: &Problem| {
            problem.counts().is_ok_and(|counts| {
                counts.pairs.saturating_add(counts.cores.saturating_mul(20))
                    < 3_000_000 / u64::from(w + 8)
            })
        };
        if let Some(problem) = Problem::new(w, t, domain).ok().filter(small) {
            return problem;
        }
    }
}

fn random_function(problem: Problem, random: &mut fastrand::Rng, run: &Run) -> Function {
    let seed = random.u64(..);
    let construction = match random.u32(..10) {
        0 => Construction::sorted(problem),
        1 => Construction::random_permutation(problem, seed),
        2 | 3 => Construction::balls_to_bins(problem, seed, random.u32(1..=2)),
        4 => match Construction::disperser(problem) {
            Err(Error::Limit(_)) => Construction::sorted(problem),
            built => built,
        },
        5 => Construction::greedy(problem, seed),
        6 => Construction::network(problem),
        7 => {
            let choices = [1, 1, 2, 3, problem.w(), 2 * problem.w(), u32::MAX];
            let bins: Vec<u32> = (0..random.usize(1..30))
                .map(|_| choices[random.usize(..choices.len())])
                .collect();
            Construction::listed_bins(problem, seed, &bins)
        }
        _ => {
            let (errors, greatest) = (random.bool(), u32::MAX >> random.u32(..32));
            let table = Table::from_fn(problem, run, |tasks, row| {
                row[..tasks.len()].copy_from_slice(tasks);
                random.shuffle(&mut row[..tasks.len()]);
                if errors && random.u32(..50) == 0 {
                    row[random.usize(..row.len())] = random.u32(..=greatest);
                }
            });
            return Function::Table(table.unwrap());
        }
    };
    Function::Construction(construction.unwrap())
}

fn run_on(kernel: Kernel, threads: usize, memory: u64) -> Run {
    let mut run = Run::new(Some(threads), memory).unwrap();
    run.kernel = kernel;
    run
}

fn runs() -> [Run; 4] {
    [
        run_on(Kernel::Avx512, 2, DEFAULT_MEMORY),
        run_on(Kernel::Avx2, 3, DEFAULT_MEMORY),
        run_on(Kernel::Portable, 1, 16 << 20),
        run_on(Kernel::Neon, 2, DEFAULT_MEMORY),
    ]
}

/// Asked apart from the code under test, so that a fault there cannot pass for a missing feature.
fn processor_has(kernel: Kernel) -> bool {
    let level = fearless_simd::Level::new();
    match (kernel, level) {
        (Kernel::Portable, _) => true,
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        (Kernel::Avx2, level) => level.as_avx2().is_some(),
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        (Kernel::Avx512, level) => level.as_avx512().is_some(),
        (Kernel::Neon, _) => cfg!(target_arch = "aarch64"),
        _ => false,
    }
}

#[test]
fn every_kernel_matches_the_naive_definition() {
    let mut random = fastrand::Rng::with_seed(2022);
    let runs = runs();
    let mut ran = BTreeMap::<&str, u32>::new();
    let (mut failing, mut large) = (0, 0);
    // An emulator is about 50 times slower.
    let total = std::env::var_os("WTA_TEST_EMULATED").map_or(800, |_| 200);
    for _ in 0..total {
        let problem = random_problem(&mut random);
        let function = random_function(problem, &mut random, &runs[0]);
        let expected = naive(&function);
        failing += u32::from(expected.0 > 0);
        large += u32::from(expected.3.as_ref().is_some_and(|pair| pair.cost() >= 8));
        let mut sweeps: Vec<Sweep> = runs
            .iter()
            .filter(|run| processor_has(run.kernel))
            .map(|run| Sweep::new(&function, run).unwrap())
            .collect();
        sweeps.push(Sweep {
            vectorised: None,
            chunk: 7,
            ..Sweep::new(&function, &runs[2]).unwrap()
        });
        let mut first = None;
        for sweep in sweeps {
            *ran.entry(sweep.kernel()).or_default() += 1;
            let report =
                Report::whole(problem, job::complete(&sweep, sweep.run).unwrap(), None).unwrap();
            assert_eq!(&report, first.get_or_insert_with(|| report.clone()));
            let found = (
                report.failing_states,
                report.failure,
                report.histogram,
                report.witness,
            );
            assert_eq!(
                found,
                expected,
                "{function} at {problem}, kernel {}",
                sweep.kernel()
            );
        }
    }
    for kernel in runs.map(|run| run.kernel) {
        let (name, cases) = (kernel.name(), ran.get(kernel.name()).copied().unwrap_or(0));
        if processor_has(kernel) {
            assert!(cases > total * 3 / 8, "{name} ran {cases} cases");
        } else {
            // Past the test harness's capture, so that a skipped kernel is never silent.
            let notice = format!("SKIPPED: this processor lacks the {name} kernel\n");
            std::io::stderr().write_all(notice.as_bytes()).unwrap();
        }
    }
    assert!(failing.min(large) > total / 40, "{failing} {large}");
}

/// Rows of every width up to 64, trees with missing branches, and more than one batch.
#[test]
fn every_kernel_runs_the_network_on_every_domain() {
    use Domain::{Multisets, Sets, UpTo};
    let runs = runs();
    let any_domain = [(1, 9), (2, 33), (3, 16), (6, 8), (7, 9)].into_iter();
    let cases = any_domain
        .flat_map(|(w, t)| [Multisets, Sets, UpTo].map(|domain| (w, t, domain)))
        .chain([
            (17, 4, Multisets),
            (47, 3, Multisets),
            (33, 2, UpTo),
            (3, 1, UpTo),
        ])
        .chain([(6, 14, Sets), (18, 21, Sets), (33, 35, Sets)]);
    for (w, t, domain) in cases {
        let problem = Problem::new(w, t, domain).unwrap();
        let function = Function::Construction(Construction::network(problem).unwrap());
        let (_, _, histogram, witness) = naive(&function);
        for run in runs.iter().filter(|run| processor_has(run.kernel)) {
            let kernel = Sweep::new(&function, run).unwrap().kernel();
            assert_eq!(kernel, run.kernel.name(), "{problem}");
            let report = verify(&function, None, run).unwrap();
            let found = (report.failing_states, &report.histogram, &report.witness);
            assert_eq!(found, (0, &histogram, &witness), "{problem}, {kernel}");
        }
    }
}

fn sorted_findings() -> (Problem, Findings) {
    let problem = Problem::new(6, 13, Domain::Multisets).unwrap();
    let (function, run) = (
        Function::Construction(Construction::sorted(problem).unwrap()),
        Run::for_tests(),
    );
    let findings = job::complete(&Sweep::new(&function, &run).unwrap(), &run).unwrap();
    (problem, findings)
}

#[test]
fn findings_that_do_not_add_up_never_hold() {
    let (problem, findings) = sorted_findings();
    assert_eq!(
        Report::whole(problem, findings.clone(), None)
            .unwrap()
            .verdict,
        Verdict::Holds
    );
    fn range(findings: &mut Findings, number: u64) -> &mut Summary {
        findings.ranges.get_mut(&number).unwrap()
    }
    let breakages: [fn(&mut Findings); 7] = [
        |findings| range(findings, 0).histogram[1] -= 1,
        |findings| range(findings, 0).states += 1,
        |findings| range(findings, 1).failing_states = 1,
        |findings| drop(findings.ranges.pop_last()),
        |findings| findings.witness = None,
        |findings| {
            findings
                .witness
                .iter_mut()
                .for_each(|pair| pair.to.assignment[0] = pair.from.assignment[0])
        },
        |findings| {
            range(findings, 0).histogram[1] -= 1;
            range(findings, 1).histogram[1] += 1;
        },
    ];
    for breakage in breakages {
        let mut broken = findings.clone();
        breakage(&mut broken);
        assert!(matches!(
            Report::whole(problem, broken, None),
            Err(Error::Internal(_))
        ));
    }
}

#[test]
fn a_witness_that_evaluates_differently_is_an_error() {
    let (problem, run) = (
        Problem::new(6, 10, Domain::Multisets).unwrap(),
        Run::for_tests(),
    );
    let sorted = Function::Construction(Construction::sorted(problem).unwrap());
    let other = Function::Construction(Construction::balls_to_bins(problem, 0, 1).unwrap());
    let mismatched = Sweep {
        function: &other,
        ..Sweep::new(&sorted, &run).unwrap()
    };
    assert!(matches!(
        job::complete(&mismatched, &run),
        Err(Error::Internal(_))
    ));
}

fn assert_matches_naive(function: &Function) {
    let report = verify(function, None, &Run::for_tests()).unwrap();
    assert_eq!(
        (
            report.failing_states,
            report.failure,
            report.histogram,
            report.witness
        ),
        naive(function)
    );
}

#[test]
fn rounds_past_the_cache_give_the_same_result() {
    let problem = Problem::new(3, 4, Domain::Multisets).unwrap();
    let bins = [vec![u32::MAX; 1 << 14], vec![3, 2, 2, 1]].concat();
    let function = Function::Construction(Construction::listed_bins(problem, 5, &bins).unwrap());
    assert_matches_naive(&function);
}

#[test]
fn crowded_bins_give_the_same_result() {
    let problem = Problem::new(2200, 2, Domain::Multisets).unwrap();
    let function = Function::Construction(
        Construction::listed_bins(problem, 5, &[1 << 12, 900, 300, 2, 1, 3, 1]).unwrap(),
    );
    assert_matches_naive(&function);
}

#[test]
fn one_large_state_is_left_to_the_scalar_code() {
    for (w, t, domain) in [(300, 1, Domain::Multisets), (300, 300, Domain::Sets)] {
        let problem = Problem::new(w, t, domain).unwrap();
        let function = Function::Construction(Construction::disperser(problem).unwrap());
        let run = Run::for_tests();
        assert_eq!(Sweep::new(&function, &run).unwrap().kernel(), "scalar");
    }
}
