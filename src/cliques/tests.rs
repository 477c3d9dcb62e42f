use itertools::Itertools;

use super::colour::Painter;
use super::found::Clique;
use super::*;
use crate::function::{Algo, Plan, Table};
use crate::job::Tally;

/// The definition, word for word.
fn plain<const FIRST: bool>(function: &Function) -> Found<FIRST> {
    let (order, mut found) = (
        sets_of(function.problem()).unwrap().states(),
        Found::default(),
    );
    order.each(0..order.count(), |_, set| {
        let own = colour(&function.assigned(set));
        if own.is_none() && !(FIRST && found.cliques > 0) {
            found.failing_states += 1;
            found.failure.get_or_insert_with(|| function.assigned(set));
        }
        for added in 1..set[0] {
            if FIRST && found.cliques > 0 {
                return;
            }
            let tasks = [&[added], set].concat();
            let same = |face: Vec<u32>| own.is_some() && colour(&function.assigned(&face)) == own;
            found.candidates += 1;
            found.shift_edges += u64::from(same(tasks[..set.len()].to_vec()));
            if tasks.iter().copied().combinations(set.len()).all(same) {
                found.cliques += 1;
                found.witness.get_or_insert_with(|| {
                    Clique::confirm(function, tasks, &Run::for_tests()).unwrap()
                });
            }
        }
    });
    found
}

/// The search, cut at random places and with a cache of random size.
fn cut_up<const FIRST: bool>(
    function: &Function,
    run: &Run,
    random: &mut fastrand::Rng,
) -> Found<FIRST> {
    let mut search = CliqueSearch::<FIRST>::new(function, run).unwrap();
    if random.bool() {
        search.shared.cache = Cache::new(search.shared.sets, random.u64(..12_000));
    }
    if random.u8(..4) == 0 {
        search.shared.shortcut = None;
    }
    let (mut worker, mut found, mut start) = (search.worker(), Found::default(), 0);
    while start < search.units() && !search.settled(&found) {
        let end = search.units().min(start + random.u64(1..400));
        found.append(worker(start..end).unwrap());
        start = end;
    }
    found.check_complete(search.shared.sets).unwrap();
    found
}

#[test]
fn the_search_agrees_with_the_definition() {
    let (run, mut random) = (Run::for_tests(), fastrand::Rng::with_seed(7));
    let (mut differing, mut failing) = (0, 0);
    for (w, t) in [
        (1, 1),
        (1, 140),
        (2, 70),
        (3, 3),
        (3, 25),
        (4, 13),
        (5, 11),
        (6, 10),
        (7, 10),
        (8, 11),
        (9, 12),
        (34, 35),
    ] {
        let seed = random.u64(..);
        let algos = [
            Algo::Sorted,
            Algo::Disperser,
            Algo::Network,
            Algo::Greedy { seed },
            Algo::RandomPermutation { seed },
            Algo::BallsToBins {
                seed,
                plan: Plan::C(1),
            },
            Algo::BallsToBins {
                seed,
                plan: Plan::Bins(vec![2, 1, 3, 2, 1, 2]),
            },
        ];
        let built = |algo| {
            let problem = Problem::new(
                w,
                t,
                random.choice([Domain::Sets, Domain::Multisets]).unwrap(),
            )
            .unwrap();
            Function::Construction(Construction::new(problem, algo).unwrap())
        };
        let mut functions = algos.into_iter().map(built).collect_vec();
        let nearly_sorted = Table::from_fn(
            Problem::new(w, t, Domain::Sets).unwrap(),
            &run,
            |tasks, row| {
                row.copy_from_slice(tasks);
                match random.u8(..40) {
                    0 => row[0] = row[row.len() - 1],
                    1..8 => row.reverse(),
                    _ => {}
                }
            },
        );
        functions.push(Function::Table(nearly_sorted.unwrap()));
        for function in &functions {
            let all = plain::<false>(function);
            assert_eq!(
                cut_up(function, &run, &mut random),
                all,
                "{function}, {}",
                function.problem()
            );
            assert_eq!(
                cut_up::<true>(function, &run, &mut random),
                plain(function),
                "{function}, {}",
                function.problem()
            );
            differing += u32::from(all.cliques != all.shift_edges);
            failing += u32::from(all.failure.is_some());
        }
    }
    assert!(differing > 5 && failing > 5);
}

#[test]
fn all_colours_of_eight_workers_have_different_codes() {
    let (run, problem) = (Run::for_tests(), Problem::new(8, 8, Domain::Sets).unwrap());
    let set = (1..=8).collect_vec();
    let code = |assignment: Vec<u32>| {
        let function = Function::Table(
            Table::from_fn(problem, &run, |_, row| row.copy_from_slice(&assignment)).unwrap(),
        );
        Painter::new(&function, None, &run).code(&set).unwrap()
    };
    let codes = set.iter().copied().permutations(8).map(code);
    assert!(codes.sorted_unstable().eq(0..40320));
}

#[test]
fn a_false_clique_and_a_short_count_are_refused() {
    let problem = Problem::new(2, 3, Domain::Sets).unwrap();
    let table = Table::from_fn(problem, &Run::for_tests(), |tasks, row| {
        row.copy_from_slice(if tasks == [1, 3] { &[3, 1] } else { tasks })
    });
    assert!(
        Clique::confirm(
            &Function::Table(table.unwrap()),
            vec![1, 2, 3],
            &Run::for_tests()
        )
        .is_err()
    );
    assert!(Found::<false>::default().check_complete(problem).is_err());
}

#[test]
fn the_least_t_is_that_of_trying_each_in_turn() {
    let run = Run::for_tests();
    for (seed, domain) in (0..12).cartesian_product([Domain::Sets, Domain::Multisets]) {
        let build =
            |t| Construction::balls_to_bins(Problem::new(4, t, domain).unwrap(), seed, 1).unwrap();
        let least =
            (4..=20).find(|&t| plain::<true>(&Function::Construction(build(t))).cliques > 0);
        let (function, found) = at_least_t(&build(20), &run).unwrap();
        assert_eq!(found.witness.map(|_| function.problem().t()), least);
    }
}
