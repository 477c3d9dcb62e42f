"""The commands on workers and tasks."""

import os
from collections.abc import Callable, Iterable, Sequence
from typing import Any, SupportsIndex, TypeAlias, Unpack

from ._call import call, named
from ._options import Domain, File, Function, Resources, Tuning
from ._report import Report

Assigner: TypeAlias = str | Callable[[list[int]], Iterable[SupportsIndex | None]]


def verify(
    function: Assigner | None = None,
    *,
    w: int | None = None,
    t: int | None = None,
    domain: Domain | None = None,
    max_cost: int | None = None,
    fail_fast: bool = False,
    out: File | None = None,
    key: File | None = None,
    checkpoint: File | None = None,
    checkpoint_every: float | None = None,
    shard: str | None = None,
    dry_run: bool = False,
    **options: Unpack[Function],
) -> Report:
    """Checks every state of `w` workers and `t` tasks, and every change of one task.

    Args:
        function: The name of a construction, such as "balls-to-bins", or a callable. A callable gets the tasks of a
            state as an ascending list, and returns the task of each worker. Tasks count from 1, and 0 or None is an
            idle worker. It runs on the caller's thread, and is then asked again in fresh interpreters.
        domain: Which collections of tasks are states: "multisets" unless it is given or a table shows another.
        max_cost: A change that moves more workers than this is a violation.
        fail_fast: End at the first violation, with no certificate.
        out: The file or folder for a certificate. Without it nothing is written.
        key: The secret key that signs it: otherwise WTA_VERIFY_KEY, or your own, which is made on first use.
        checkpoint: Save progress here, every `checkpoint_every` seconds, and resume from it.
        shard: Do one share, such as "3/16", for `wta-verify merge` to join.
        dry_run: Only give the size, the memory and an estimate of the time. The verdict is then "inconclusive".
        **options: `table` or `exec` in place of `function`; `seed`, `c` and `bins` of a construction; `skip_lines`
            and `state_columns` of a table; `exec_timeout` and `exec_rechecks` of a program or of the fresh
            interpreters; `fresh=False` to ask again in this process only; `threads`, `memory` (bytes, or such as
            "4GiB"), `time_limit`, `kernel`; `quiet` for no progress and no notes.

    Returns:
        A report with `switching_cost`, `fully_assigning`, `histogram`, `witness`, `states` and `pairs`.
    """
    size = {"w": w, "t": t, "domain": domain}
    files = {"out": out, "key": key, "checkpoint": checkpoint, "checkpoint_every": checkpoint_every, "shard": shard}
    asked = {"max_cost": max_cost, "fail_fast": fail_fast, "dry_run": dry_run}
    return call("verify", options, **named(function), **size, **asked, **files)


def search(
    function: Assigner | None = None,
    *,
    w: int | None = None,
    t: int | None = None,
    domain: Domain | None = None,
    max_cost: int | None = None,
    effort: int | None = None,
    out: File | None = None,
    key: File | None = None,
    **options: Unpack[Function],
) -> Report:
    """Bounds the switching cost at any size: from below by a bad pair, and from above by a theorem.

    No theorem covers a callable, so its verdict is "violated" or "inconclusive". `effort` is how much work to do;
    `time_limit` alone searches until then. The other arguments are those of `verify`.

    Returns:
        A report with `lower`, `upper` and `witness`.
    """
    size = {"w": w, "t": t, "domain": domain}
    return call("search", options, **named(function), **size, max_cost=max_cost, effort=effort, out=out, key=key)


def assign(
    name: Assigner | None,
    tasks: Iterable[int | str],
    *,
    w: int | None = None,
    t: int | None = None,
    domain: Domain | None = None,
    **options: Unpack[Function],
) -> Report:
    """One assignment, at any size. `tasks` is the state, in any order; the other arguments are those of `verify`.

    Returns:
        A report whose `assignment` has the task of each worker, or 0 for an idle one.
    """
    return call("assign", options, **named(name), tasks=list(tasks), w=w, t=t, domain=domain)


def optimum(
    *,
    w: int,
    t: int,
    domain: Domain = "multisets",
    cost: int | None = None,
    seed: int | None = None,
    out: File | None = None,
    key: File | None = None,
    checkpoint: File | None = None,
    shard: str | None = None,
    dry_run: bool = False,
    export_cnf: File | None = None,
    import_model: File | None = None,
    import_proof: File | None = None,
    repeats: int | None = None,
    **options: Unpack[Resources],
) -> Report:
    """Bounds the least switching cost of any function, by a table and a proof. It holds when the bounds meet.

    Args:
        cost: Only find out whether this cost suffices.
        seed: The seed of the search for tables.
        export_cnf: Write the formula for `cost` in DIMACS, and do not search.
        import_model: Take the upper bound from a solver's model of that formula.
        import_proof: Take the lower bound from an LRAT proof against it.
        repeats: Keep in the formula only the states where at most so many pairs of workers share a task.

    The other arguments are those of `verify`.

    Returns:
        A report with `lower` and `upper`.
    """
    asked = {"w": w, "t": t, "domain": domain, "cost": cost, "seed": seed, "repeats": repeats}
    files = {"out": out, "key": key, "checkpoint": checkpoint, "shard": shard}
    exchanged = {"export_cnf": export_cnf, "import_model": import_model, "import_proof": import_proof}
    return call("optimum", options, **asked, **files, **exchanged, dry_run=dry_run or None)


def _several(given: Any) -> list[Any] | None:
    """One value or many, as a list without repeats."""
    if given is None:
        return None
    is_one = isinstance(given, str | os.PathLike) or not isinstance(given, Iterable)
    return [given] if is_one else list(dict.fromkeys(given))


def _ascending(name: str, given: Any) -> list[Any] | None:
    numbers = _several(given)
    if numbers == []:
        raise ValueError(f"{name}= is empty")
    return numbers and sorted(numbers)


def compare(
    algo: str | Sequence[str] | None = None,
    *,
    w: int | Iterable[int] | None = None,
    t: int | Iterable[int] | str | None = None,
    domain: Domain | None = None,
    seeds: int | Iterable[int] | None = None,
    table: File | Sequence[File] | None = None,
    exec: str | Sequence[str] | None = None,
    sample: int | None = None,
    effort: int | None = None,
    out: File | Sequence[File] | None = None,
    **options: Unpack[Tuning],
) -> Report:
    """Puts constructions, tables and programs side by side over sizes and seeds. A notebook shows the plot.

    Args:
        algo: Names of constructions: all of them, if no function is given.
        t: The numbers of tasks, or a multiple of w such as "4w".
        sample: Draw this many pairs and search for worse ones with `effort`, at any size.
        out: Files to write, ending in .csv, .json or .svg.

    Returns:
        A report whose `rows` has a dict for each function and size.
    """
    sizes: dict[str, object] = {"w": _ascending("w", w)}
    if (w is None) != (t is None):
        raise TypeError("compare() needs both of w= and t=, or neither")
    if not isinstance(t, str):
        sizes["t"] = _ascending("t", t)
    elif t.endswith("w") and (t == "w" or t[:-1].isdecimal()):
        sizes["per_worker"] = int(t[:-1] or 1)
    else:
        raise ValueError(f't= is one or more numbers, or a multiple of w such as "4w", not {t!r:.60}')
    lists = {"algo": _several(algo), "table": _several(table), "exec": _several(exec), "out": _several(out)}
    seeds = _ascending("seeds", seeds)
    return call("compare", options, **sizes, **lists, domain=domain, seeds=seeds, sample=sample, effort=effort)
