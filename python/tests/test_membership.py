"""Placements, in each of the forms that they may take."""

import json
import os
import sys
import zlib
from pathlib import Path

import pytest
import wta_verify as wta

NODES, KEYS = ["a", "b", "c", "d"], [f"shard-{number}" for number in range(24)]
FLEET = {"backends": NODES, "keys": KEYS, "exec_rechecks": 2}
HERE = {"backends": NODES, "keys": KEYS, "fresh": False}
PROGRAM = """
import os, sys, zlib
keys = open(os.environ["WTA_KEYS"]).read().split()
for line in sys.stdin:
    rank = lambda key: sorted(line.split(), key=lambda node: zlib.crc32(f"{key}{node}".encode()) * 2654435761 % 1009)
    print(*("+".join(rank(key)[:2]) for key in keys))
"""


def ranked(live, key):
    return sorted(sorted(live), key=lambda node: zlib.crc32(f"{key}{node}".encode()) * 2654435761 % 1009)


def rendezvous(live):
    return [ranked(live, key)[0] for key in KEYS]


def modulo(live):
    return [sorted(live)[number % len(live)] for number in range(len(KEYS))]


def test_a_callable_and_a_program_get_one_certificate(command):
    Path("place.py").write_text(PROGRAM)
    Path("keys.txt").write_text("\n".join(KEYS))
    line = "wta-verify membership --backends a,b,c,d --keys keys.txt --replicas 2 --max-excess 0 --out theirs.json"
    theirs = json.loads(command(line, "--json", "--exec-rechecks=2", "--exec", f"{sys.executable} place.py").stdout)
    ours = wta.membership(
        lambda live: [ranked(live, key)[:2] for key in KEYS], **FLEET, replicas=2, max_excess=0, out="ours.json"
    )
    assert ours.to_dict() == {**theirs, "certificate": "ours.json"}
    assert Path("ours.json").read_bytes() == Path("theirs.json").read_bytes()
    wta.check("ours.json").assert_holds()


def test_needless_moves_are_a_violation():
    wta.membership(rendezvous, **FLEET, max_excess=0).assert_holds()
    with pytest.raises(AssertionError, match="shard-"):
        wta.membership(modulo, **FLEET, max_excess=0).assert_holds()
    assert wta.membership("greedy", backends=NODES, keys=range(24), seed=3).imbalance == 0
    assert os.listdir() == []


@pytest.mark.parametrize(
    "place",
    [
        lambda live: dict(zip(KEYS[::-1], rendezvous(live)[::-1])),
        lambda live: ([owner] for owner in rendezvous(live)),
        lambda live: tuple({owner} for owner in rendezvous(live)),
    ],
)
def test_each_form_of_an_answer_is_the_same_answer(place):
    assert wta.membership(place, **HERE, against=rendezvous).differing == 0


def test_a_set_of_owners_is_sorted():
    def place(shape):
        return lambda live: [shape(ranked(live, key)[:2]) for key in KEYS]

    fleet = {**FLEET, "backends": NODES[::-1], "replicas": 2}
    wta.membership(place(set), **fleet, against=place(sorted)).assert_holds()
    assert wta.membership(place(set), **fleet, against=place(list)).verdict == "violated"


def test_against_may_be_a_certificate():
    wta.membership(rendezvous, **HERE, out="old.json")
    wta.membership(rendezvous, **HERE, against=Path("old.json")).assert_holds()
    changed = wta.membership(modulo, **HERE, against="old.json")
    assert changed.verdict == "violated"
    wta.membership(modulo, **HERE, against="old.json", max_differing=changed.differing).assert_holds()


def test_place_gets_the_users_own_names_and_whole_weights_as_ints():
    seen = set()

    def place(live):
        seen.update(map(repr, live.items()))
        return {key: min(live) for key in (b"\n", "", 3)}

    wta.membership(place, backends={7: 2, 8: 1.5}, keys=[b"\n", "", 3], reweight=[2], fresh=False).assert_holds()
    assert seen == {"(7, 2)", "(7, 4)", "(8, 1.5)", "(8, 3)"}


def test_zones_and_eligibility_are_held_to():
    zones = {"a": "east", "b": "east", "c": "west", "d": "west"}

    def one_in_each(live):
        spread = [*{zones[node]: node for node in sorted(live)}.values()]
        return [spread if len(spread) == 2 else sorted(live)] * len(KEYS)

    asked = {**HERE, "zones": zones, "replicas": 2, "spread": True, "lose_zones": True, "max_down": 1}
    report = wta.membership(one_in_each, **asked)
    assert (report.verdict, report.states) == ("holds", 7)
    assert wta.membership(lambda live: [sorted(live)[:2]] * len(KEYS), **asked).failure["rule"] == "zones"

    eligible = {"shard-0": {"b"}}
    assert wta.membership(lambda live: [min(live)] * 24, **HERE, eligible=eligible).failure["rule"] == "unable"
    fair = wta.membership(lambda live: ["b" if "b" in live else None, *rendezvous(live)[1:]], **HERE, eligible=eligible)
    fair.assert_holds()


def test_a_salted_hash_and_a_dependence_on_order_are_caught():
    def salted(live):
        return [max(live, key=lambda node: hash(node + key)) for key in KEYS]

    def first(live):
        return [next(iter(live))] * len(KEYS)

    assert wta.membership(salted, **HERE).verdict == "holds"
    with pytest.raises(AssertionError, match="Look for hash"):
        wta.membership(salted, **FLEET).assert_holds()
    with pytest.raises(AssertionError, match="order") as failure:
        wta.membership(first, **FLEET).assert_holds()
    assert "Look for hash" not in str(failure.value)
    wta.membership(first, **FLEET, ordered=True).assert_holds()


def ring(**changed):
    def heaviest(ring, key):
        return max(ranked(ring, key), key=ring.get)

    parts = {"new": dict, "add": dict.__setitem__, "remove": dict.pop, "lookup": heaviest}
    return wta.Ring(**{**parts, **changed})


@pytest.mark.parametrize("fresh", [True, False])
def test_a_ring_must_answer_as_a_new_one(fresh):
    asked = {"backends": NODES[:3], "keys": KEYS[:6], "history": 2, "exec_rechecks": 1, "fresh": fresh}
    wta.membership(ring(), **asked, reweight=[2], max_down=2).assert_holds()
    forgetful = wta.membership(ring(add=lambda ring, name, weight: None), **asked)
    assert (forgetful.verdict, len(forgetful.history)) == ("violated", 2)
    assert wta.membership(ring(reweight=lambda ring, name, weight: None), **asked, reweight=[2]).history
    with pytest.raises(ZeroDivisionError, match="in a step from the state"):
        wta.membership(ring(remove=lambda ring, name: 1 / 0), **asked)


def test_an_owner_that_is_no_backend_fails_and_is_named(capsys):
    assert wta.membership(lambda live: ["z"] * len(KEYS), **HERE).failing_states == 15
    assert capsys.readouterr().err.count("the owner 'z' is none of backends=") == 1


@pytest.mark.parametrize(
    ("keywords", "kind", "words"),
    [
        ({"place": lambda live: ["a"]}, ValueError, "(?s)length 1, and keys= has length 24.*on the state {'a': 1, 'b'"),
        ({"place": lambda live: {}}, ValueError, "no key 'shard-0'"),
        ({"place": lambda live: dict.fromkeys([*KEYS, "more"], "a")}, ValueError, "length 25"),
        ({"place": lambda live: "a" * 24}, TypeError, "must return a sequence"),
        ({"backends": "abcd"}, TypeError, "backends= must be a list"),
        ({"backends": ["a", "a"]}, ValueError, "repeated"),
        ({"backends": {"a": 1, "b": 0}}, ValueError, "weight"),
        ({"keys": set(KEYS)}, TypeError, "keys= must be a list"),
        ({"zones": {"z": "east"}}, ValueError, "'z', which is none of backends="),
        ({"eligible": {"z": ["a"]}}, ValueError, "'z', which is none of keys="),
        ({"eligible": {"shard-0": ["z"]}}, ValueError, "'z', which is none of backends="),
        ({"history": 2}, TypeError, "needs a Ring"),
        ({"replicas": 2, "max_imbalance": 0}, ValueError, "use max_skew="),
        ({"against": 3}, TypeError, "against="),
    ],
)
def test_bad_input_is_refused(keywords, kind, words):
    with pytest.raises(kind, match=words):
        wta.membership(**{"place": rendezvous, **HERE, **keywords})
