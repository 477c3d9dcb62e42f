"""Load balancers and partition assignors."""

import os
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from collections.abc import Set as AbstractSet
from typing import Any, Generic, TypeAlias, TypeVar, Unpack

from ._call import call, named
from ._options import File, Function
from ._parcel import Callee
from ._report import Report

R = TypeVar("R")


class Ring(Generic[R]):
    """A placement that is kept and updated as backends come and go, for `membership(..., history=D)`.

    Args:
        new: `new(live)` makes a ring from a dict of weights by backend.
        add: `add(ring, name, weight)` changes the ring in place, as do the next two.
        remove: `remove(ring, name)`.
        reweight: `reweight(ring, name, weight)`. Without it, a backend is removed and added again.
        lookup: `lookup(ring, key)` is the key's owner, a list of owners, or None.
    """

    def __init__(
        self,
        *,
        new: Callable[[dict[Any, Any]], R],
        add: Callable[[R, Any, Any], object],
        remove: Callable[[R, Any], object],
        lookup: Callable[[R, Any], object],
        reweight: Callable[[R, Any, Any], object] | None = None,
    ) -> None:
        self.new, self.add, self.remove, self.lookup, self.reweight = new, add, remove, lookup, reweight


class _Walker:
    """Answers for a `Ring`: with a new one, or for a step of a walk with the last one."""

    def __init__(self, recipe: Ring[Any], keys: Sequence[object]) -> None:
        self.recipe, self.keys = recipe, keys
        self.ring: object = None
        self.live: dict[object, float] = {}

    def __call__(self, live: dict[object, float], is_step: bool) -> list[object]:
        try:
            if is_step:
                self.update(live)
            else:
                self.ring = self.recipe.new(dict(live))
            ring, lookup = self.ring, self.recipe.lookup
            owners = [lookup(ring, key) for key in self.keys]
        except Exception as error:
            if is_step:
                error.add_note(f"in a step from the state {self.live!r:.2000}")
            raise
        self.live = live
        return owners

    def update(self, live: dict[object, float]) -> None:
        recipe, ring = self.recipe, self.ring
        for name in self.live:
            if name not in live:
                recipe.remove(ring, name)
        for name, weight in live.items():
            if name not in self.live:
                recipe.add(ring, name, weight)
            elif weight != self.live[name] and recipe.reweight is not None:
                recipe.reweight(ring, name, weight)
            elif weight != self.live[name]:
                recipe.remove(ring, name)
                recipe.add(ring, name, weight)


Place: TypeAlias = Callable[[dict[Any, Any]], Iterable[object]] | Ring[Any]


def _listed(name: str, given: Iterable[Any]) -> list[Any]:
    # The order of a set differs between processes, and a string would be taken for its letters.
    if isinstance(given, str | bytes | set | frozenset) or not isinstance(given, Iterable):
        raise TypeError(f"{name}= must be a list, not {given!r:.60}")
    return list(given)


def _refuse_strangers(name: str, given: Iterable[object], among: str, known: AbstractSet[object]) -> None:
    for item in given:
        if item not in known:
            raise ValueError(f"{name}= has {item!r:.60}, which is none of {among}=")


def _zones(zones: Mapping[Any, object], backends: Sequence[object]) -> list[str | None]:
    _refuse_strangers("zones", zones.keys(), "backends", set(backends))
    return [None if (zone := zones.get(backend)) is None else str(zone) for backend in backends]


def _eligible(
    eligible: Mapping[Any, Collection[Any] | None], backends: Sequence[object], keys: Sequence[object]
) -> list[list[int] | None]:
    """For each key, the numbers of the backends that may own it."""
    _refuse_strangers("eligible", eligible.keys(), "keys", set(keys))
    numbers = {backend: number for number, backend in enumerate(backends, 1)}

    def numbered(able: Collection[object]) -> list[int]:
        if isinstance(able, str):
            raise TypeError(f"eligible= must have a list of backends for each key, not {able!r:.60}")
        _refuse_strangers("eligible", able, "backends", numbers.keys())
        return sorted({numbers[backend] for backend in able})

    return [None if (able := eligible.get(key)) is None else numbered(able) for key in keys]


def _key_name(key: object) -> str:
    """What a report calls a key. It may be neither empty nor unprintable."""
    name = str(key)
    return name if name and name.isprintable() else repr(name)


def membership(
    place: Place | str | None = None,
    *,
    backends: Iterable[Any] | Mapping[Any, float],
    keys: Iterable[Any],
    zones: Mapping[Any, object] | None = None,
    eligible: Mapping[Any, Collection[Any] | None] | None = None,
    against: Place | File | None = None,
    against_exec: str | None = None,
    replicas: int | None = None,
    spread: bool = False,
    reweight: Sequence[float] | None = None,
    min_live: int | None = None,
    max_down: int | None = None,
    lose_zones: bool = False,
    history: int | None = None,
    max_excess: int | None = None,
    max_imbalance: int | None = None,
    max_skew: float | None = None,
    max_differing: int | None = None,
    ordered: bool = False,
    fail_fast: bool = False,
    sample: int | None = None,
    dry_run: bool = False,
    out: File | None = None,
    key: File | None = None,
    **options: Unpack[Function],
) -> Report:
    """Checks a placement on every set of live backends: what moves when one is lost, and how even the load is.

    Args:
        place: A callable, a `Ring`, or the name of a construction. A callable gets a dict from each live backend to
            its weight, which is an int where it is whole. It returns a sequence in the order of `keys`, or a dict by
            key, of: an owner, a list of owners, or None. A set of owners is sorted.
        backends: A list of names, or a dict of weights by name. Reports call each backend and key by its `str`.
        keys: The keys, shards or partitions.
        zones: The zone of each backend.
        eligible: The backends that may own a key. Any may own a key that is left out.
        against: A second placement, or the file of a table or a certificate. `against_exec` is a program.
        replicas: How many owners a key has.
        spread: A key's owners must lie in as many zones as they can.
        reweight: A backend may also be live with its weight times one of these factors.
        min_live: Check only the states with at least so many backends live.
        max_down: Check only the states with at most so many backends down or reweighted.
        lose_zones: Also check the loss of each whole zone.
        history: Play every walk of up to so many steps on a `Ring`, which must answer as a new one does.
        max_excess: The most copies that may leave a backend to which nothing happened.
        max_imbalance: The most by which a load may miss its rounded share.
        max_skew: The greatest ratio between loads that moving one copy could improve.
        max_differing: The most keys that `against` may place otherwise: 0 unless given.
        ordered: Let the answer depend on the order of the dict, which is that of `backends`.
        fail_fast: End at the first violation, with no certificate.
        sample: Check only so many pairs, drawn with `seed`. The verdict is then never "holds".

    The other arguments are those of `verify`.

    Returns:
        A report with `moved`, `excess`, `imbalance`, `skew`, `failing_states`, and a witness for each.
    """
    weights = list(backends.values()) if isinstance(backends, Mapping) else None
    backends, keys = _listed("backends", backends), _listed("keys", keys)
    if history is not None and callable(place):
        raise TypeError("history= needs a Ring, which can be updated, and a callable cannot")

    def callee(function: object) -> object:
        if isinstance(function, Ring):
            return Callee(_Walker(function, keys), backends, keys, is_ring=True)
        return Callee(function, backends, keys) if callable(function) else function

    is_file = isinstance(against, str | os.PathLike)
    if not (against is None or is_file or callable(against) or isinstance(against, Ring)):
        raise TypeError(f"against= is a callable, a Ring or a file, not {against!r:.60}")
    return call(
        "membership",
        options,
        **named(callee(place)),
        backends=[str(backend) for backend in backends],
        weights=weights,
        keys=[_key_name(key) for key in keys],
        zones=None if zones is None else _zones(zones, backends),
        eligible=None if eligible is None else _eligible(eligible, backends, keys),
        against=None if is_file else callee(against),
        against_table=against if is_file else None,
        against_exec=against_exec,
        replicas=replicas,
        spread=spread,
        reweight=reweight,
        min_live=min_live,
        max_down=max_down,
        lose_zones=lose_zones,
        history=history,
        max_excess=max_excess,
        max_imbalance=max_imbalance,
        max_skew=max_skew,
        max_differing=max_differing,
        ordered=ordered,
        fail_fast=fail_fast,
        sample=sample,
        dry_run=dry_run,
        out=out,
        key=key,
    )
