"""Tries to show that cost K fails at (W, T), where W >= T. It writes no certificate, and shares no code with the project.

usage: open_cells.py W T K REPEATS    Needs python-sat. Exits with 0 if cost K fails, and 3 if it cannot tell.

The *anchor* of task x is every task once, and more copies of x to make W + 1. Leaving out one task gives T states, each
adjacent to the others. A *shape* assigns them all within the cost, and its *weight* is the sum of the costs of its pairs.
Renaming tasks and workers keeps a table's cost. So if any table exists, one has no anchor heavier than that of task 0,
and there it has one of the shapes listed below. Each shape is refuted by a solver, on a part of the states: those
with at most REPEATS pairs of workers on one task, and no such pair outside the first few tasks.
"""

import itertools as it
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache
from math import comb
from multiprocessing import Pool

from pysat.card import CardEnc, EncType  # type: ignore[import]
from pysat.formula import IDPool  # type: ignore[import]
from pysat.solvers import Solver  # type: ignore[import]

Tasks = tuple[int, ...]  # A state if sorted; otherwise the task of each worker.
Shape = tuple[Tasks, ...]
Clauses = list[list[int]]

if len(sys.argv) != 5 or not all(word.isdecimal() for word in sys.argv[1:]):
    print(__doc__, file=sys.stderr)
    sys.exit(2)
W, T, K, REPEATS = map(int, sys.argv[1:])
if not (2 <= T <= W <= 12 and 1 <= K <= W and REPEATS >= comb(W - T + 2, 2)):
    print("needs 2 <= T <= W <= 12, 1 <= K <= W, and REPEATS enough for W - T + 2 workers on one task", file=sys.stderr)
    sys.exit(2)
NAMES = IDPool()
variable = NAMES.id


def cost(a: Tasks, b: Tasks) -> int:
    return sum(x != y for x, y in zip(a, b))


def without(state: Tasks, x: int) -> Tasks:
    at = state.index(x)
    return state[:at] + state[at + 1 :]


def anchor(x: int) -> list[Tasks]:
    return [without(tuple(sorted([*range(T)] + [x] * (W + 1 - T))), y) for y in range(T)]


def workers_sorted(rows: Iterable[Tasks]) -> Shape:
    return tuple(zip(*sorted(zip(*rows))))


def all_shapes() -> set[Shape]:
    """Row y is the state without task y."""
    first = anchor(0)[0]
    found: set[Shape] = {(first,)}
    for y in range(1, T):
        nearest = [0 if x == y else x for x in first]
        moves = (dict(zip(sorted(some), some)) for some in it.permutations(range(W), K))
        options = {tuple(nearest[move.get(i, i)] for i in range(W)) for move in moves}
        found = {
            workers_sorted([*rows, row]) for rows in found for row in options if all(cost(row, r) <= K for r in rows)
        }
    return found


def swapped(shape: Shape, x: int) -> Shape:
    """With tasks x and x + 1 renamed to each other."""
    names = [*range(x), x + 1, x, *range(x + 2, T)]
    return workers_sorted(tuple(names[task] for task in shape[y]) for y in names)


def shapes() -> Iterator[Shape]:
    """One of each class under renaming the tasks besides 0."""
    left = all_shapes()
    for shape in sorted(left, reverse=True):
        if shape in left:
            yield shape
            same = {shape}
            while same:
                left -= same
                same = {swapped(other, x) for other in same for x in range(1, T - 1)} & left


def holds(state: Tasks, x: int) -> list[int]:
    """For each worker: it holds x."""
    return [variable((state, i, x)) for i in range(W)]


def handovers(a: Tasks, b: Tasks) -> dict[int, list[int]]:
    """For each task of both states, and k from 0: more than k of its copies change hands. A pair costs one more than their sum."""
    core = Counter(a) & Counter(b)
    return {x: [variable((min(a, b), max(a, b), x, k)) for k in range(min(n, K))] for x, n in core.items()}


def at_most(literals: list[int], bound: int) -> Clauses:
    return [[-literal for literal in some] for some in it.combinations(literals, bound + 1)]


def assigned(state: Tasks) -> Iterator[list[int]]:
    for tasks in zip(*(holds(state, x) for x in set(state))):
        yield from [list(tasks), *at_most(list(tasks), 1)]
    for x, n in Counter(state).items():
        yield from at_most(holds(state, x), n) + at_most([-held for held in holds(state, x)], W - n)


def within_cost(a: Tasks, b: Tasks) -> Iterator[list[int]]:
    counters = handovers(a, b)
    for (x, more_than), (before, after) in it.product(counters.items(), [(a, b), (b, a)]):
        if before.count(x) > after.count(x):
            continue  # One holder leaves with the task that is removed, so this side would count one too many.
        workers = list(zip(holds(before, x), holds(after, x)))
        if before.count(x) == 1:
            yield from ([-held, kept, more_than[0]] for held, kept in workers)
            yield from ([-held, -kept, -more_than[0]] for held, kept in workers)
        else:
            leaves = [variable(("leaves", *worker)) for worker in workers]
            yield from ([-held, kept, left] for (held, kept), left in zip(workers, leaves))
            yield from (clause + [over] for k, over in enumerate(more_than) for clause in at_most(leaves, k))
    yield from at_most(list(it.chain(*counters.values())), K - 1)


@cache
def formula(focus: int) -> Clauses:
    """The states in which only the tasks below `focus` repeat."""
    states = [
        state
        for state in it.combinations_with_replacement(range(T), W)
        if all(state.count(x) <= 1 for x in range(focus, T))
        and sum(comb(state.count(x), 2) for x in range(T)) <= REPEATS
    ]
    pairs = [(a, b) for a, b in it.combinations(states, 2) if (Counter(a) - Counter(b)).total() == 1]
    return [*it.chain(*map(assigned, states), *it.starmap(within_cost, pairs))]


def placed(shape: Shape, focus: int) -> Iterator[list[int]]:
    yield from ([holds(tuple(sorted(row)), x)[i]] for row in shape for i, x in enumerate(row))
    most = sum(cost(a, b) - 1 for a, b in it.combinations(shape, 2))
    for x in range(1, focus):
        counters = [more_than for pair in it.combinations(anchor(x), 2) for more_than in handovers(*pair).values()]
        yield from CardEnc.atmost(list(it.chain(*counters)), most, vpool=NAMES, encoding=EncType.seqcounter).clauses


def refute(shape: Shape) -> int | None:
    """How many tasks had to repeat, or None if there is a model even when all may."""
    for focus in range(min(4, T), T + 1):
        with Solver(name="cadical195", bootstrap_with=it.chain(formula(focus), placed(shape, focus))) as solver:
            if not solver.solve():
                return focus
    return None


def main() -> int:
    cases = list(shapes())
    with Pool() as pool:
        for number, focus in enumerate(pool.imap(refute, cases), 1):
            if focus is None:
                print(
                    f"cannot tell: shape {number} of {len(cases)} has a model on the states with at most {REPEATS} repeats"
                )
                return 3
            print(f"shape {number} of {len(cases)} fails where {focus} tasks repeat", flush=True)
    print(f"cost {K} fails at ({W}, {T})")
    return 0


if __name__ == "__main__":
    sys.exit(main())
