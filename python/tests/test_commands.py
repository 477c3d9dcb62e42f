"""Each function against the command of its name."""

import json
import os
import pickle
from pathlib import Path

import pytest
import wta_verify as wta

SAME = {
    "--w 6 --t 10 --algo balls-to-bins --no-certificate": lambda: wta.verify("balls-to-bins", w=6, t=10),
    "--w 3 --t 5 --domain up-to --algo greedy --seed 7 --max-cost 1 --no-certificate": lambda: wta.verify(
        "greedy", w=3, t=5, domain="up-to", seed=7, max_cost=1, threads=1, memory="64M", kernel="portable"
    ),
    "--w 4 --t 5 --algo balls-to-bins --bins 2,1 --no-certificate": lambda: wta.verify(
        "balls-to-bins", w=4, t=5, bins=[2, 1]
    ),
    "--w 3 --t 4 --exec cat --exec-rechecks 2 --no-certificate": lambda: wta.verify(
        w=3, t=4, exec="cat", exec_rechecks=2
    ),
    "assign --w 4 --t 9 --algo balls-to-bins --c 2 --tasks 9,1,1,4": lambda: wta.assign(
        "balls-to-bins", (9, 1, 1, 4), w=4, t=9, c=2
    ),
    "optimum --w 3 --t 4 --no-certificate": lambda: wta.optimum(w=3, t=4),
    "search --w 9 --t 9 --algo network --effort 1 --no-certificate": lambda: wta.search("network", w=9, t=9, effort=1),
    "compare --w 2..3 --t 2w --seeds 0..1": lambda: wta.compare(w=range(2, 4), t="2w", seeds=[1, 0]),
}


@pytest.mark.parametrize("line", SAME)
def test_a_report_is_that_of_the_command(line, command):
    report, printed = SAME[line](), command(f"wta-verify {line}")
    fields = json.loads(command(f"wta-verify {line} --json").stdout)
    assert (str(report), report.to_dict()) == (printed.stdout, fields)
    assert {name: getattr(report, name) for name in fields} == fields
    assert {"holds": 0, "violated": 1, "inconclusive": 3}[report.verdict] == printed.returncode
    assert bool(report) == (printed.returncode == 0)
    assert pickle.loads(pickle.dumps(report)).to_dict() == fields
    assert os.listdir() == []


def test_assert_holds_fails_with_the_report_and_from_the_callers_line():
    wta.verify("sorted", w=3, t=4, max_cost=3).assert_holds()
    violated, stopped = wta.verify("sorted", w=3, t=4, max_cost=2), wta.verify("sorted", w=8, t=40, time_limit=0)
    part = wta.verify("sorted", w=3, t=4, shard="1/2")
    assert [violated.verdict, stopped.verdict, part.verdict] == ["violated", "inconclusive", "part"]
    for report in violated, stopped, part:
        with pytest.raises(AssertionError) as failure:
            report.assert_holds()
        assert str(failure.value) == str(report).rstrip()
        assert failure.traceback[-1].ishidden(failure)
    with pytest.raises(AssertionError, match="violated: not fully assigned"):
        wta.assign(lambda tasks: [1, 1], [1, 2], w=2, t=2, fresh=False).assert_holds()


def test_a_dry_run_never_holds():
    reports = [
        wta.verify(sorted, w=3, t=4, dry_run=True),
        wta.optimum(w=3, t=4, cost=2, dry_run=True),
        wta.membership("greedy", backends=["a", "b", "c"], keys=range(5), dry_run=True),
    ]
    assert [report.states for report in reports] == [20, 20, 7]
    for report in reports:
        with pytest.raises(AssertionError, match="inconclusive: this was a dry run"):
            report.assert_holds()


def test_a_certificate_is_the_commands_and_is_checked(command, capsys):
    report = wta.verify(sorted, w=3, t=4, out=Path("ours.json"), exec_rechecks=1)
    assert "made a signing key" in capsys.readouterr().err
    command("wta-verify --w 3 --t 4 --exec cat --out theirs.json")
    assert Path(report.certificate).read_bytes() == Path("theirs.json").read_bytes()
    checked = wta.check("ours.json", w=3, max_cost=3)
    assert checked.matches == ["ours.json"]
    assert str(checked) == command("wta-check ours.json --w 3 --max-cost 3").stdout
    assert checked.to_dict() == json.loads(command("wta-check ours.json --w 3 --max-cost 3 --json").stdout)
    assert wta.check(["ours.json"], max_cost=2).verdict == "violated"
    assert wta.check("ours.json", quick=True).verdict == "inconclusive"
    command("wta-verify keygen --out other.key")
    assert wta.check("ours.json", trust="other.pub").verdict == "violated"
    wta.verify("sorted", w=3, t=4, out="other.json", key="other.key")
    wta.check("other.json", trust=Path("other.pub")).assert_holds()
    Path("ours.json").write_text(Path("ours.json").read_text().replace('"switching_cost": 3', '"switching_cost": 2'))
    with pytest.raises(AssertionError, match="rejected"):
        wta.check("ours.json").assert_holds()


def test_a_table_is_read_with_its_names(capsys):
    Path("mine.csv").write_text("worker1,worker2\nred,red\nblue,red\nblue,blue\n")
    report = wta.verify(table="mine.csv")
    assert (report.switching_cost, sorted(report.task_names)) == (1, ["blue", "red"])
    assert "note: mine.csv" in capsys.readouterr().err
    assert str(wta.assign(None, ["red", "blue"], table="mine.csv", quiet=True)) == "blue red\n"
    assert capsys.readouterr().err == ""


def test_a_formula_goes_out_and_a_false_model_is_rejected():
    wta.optimum(w=3, t=4, cost=2, export_cnf="f.cnf").assert_holds()
    header = next(line for line in Path("f.cnf").read_text().splitlines() if line.startswith("p cnf"))
    literals = " ".join(str(-variable) for variable in range(1, int(header.split()[2]) + 1))
    Path("model").write_text(f"s SATISFIABLE\nv {literals} 0\n")
    assert wta.optimum(w=3, t=4, cost=2, import_model="model").verdict == "violated"


def test_warnings_reach_the_callers_line():
    with pytest.warns(wta.ReportWarning, match="no pairs") as caught:
        report = wta.verify("sorted", w=2, t=1)
    assert caught[0].filename == __file__
    assert report.remarks == [("warning", str(caught[0].message))]
    with pytest.warns(wta.ReportWarning, match="seed= has no effect"):
        wta.verify("sorted", w=2, t=2, seed=1)
    wta.optimum(w=3, t=5, out="best.json", quiet=True)
    with pytest.warns(wta.ReportWarning, match="kept best.json"):
        wta.optimum(w=3, t=5, cost=3, out="best.json")


def test_a_memory_limit_that_cannot_protect_the_run_is_told(script):
    source = """
import resource
resource.setrlimit(resource.RLIMIT_DATA, (1 << 32, 1 << 32))
print(wta.verify("sorted", w=2, t=2, memory="8GiB").remarks)
"""
    assert "memory= is above" in script(source)


@pytest.mark.parametrize(
    ("keywords", "kind", "words"),
    [
        ({"w": -1}, ValueError, "w=-1 is out of range"),
        ({"w": "3"}, TypeError, "w='3'"),
        ({"w": None}, TypeError, "needs w="),
        ({"w": 100, "t": 1000}, wta.LimitError, "limit"),
        ({"function": sorted, "w": 10, "t": 24, "memory": "16M"}, wta.LimitError, "memory= allows 16MiB"),
        ({"function": "best"}, ValueError, "one of sorted, random-permutation"),
        ({"function": 3}, TypeError, "a callable or the name"),
        ({"function": None}, ValueError, "give one of"),
        ({"exec": "cat"}, ValueError, "give one of"),
        ({"function": None, "table": "missing.csv"}, FileNotFoundError, "missing.csv"),
        ({"function": sorted, "seed": 1}, ValueError, "seed= applies only"),
        ({"domain": "bags"}, ValueError, "domain= is one of"),
        ({"max_cots": 3}, TypeError, "max_cots"),
        ({"algo": "greedy"}, TypeError, "algo"),
        ({"c": 2}, ValueError, "c= applies only"),
        ({"fresh": False}, ValueError, "fresh= applies only"),
        ({"exec_rechecks": 2}, ValueError, "exec_rechecks= applies only"),
        ({"key": "my.key"}, ValueError, "key= needs out="),
        ({"time_limit": -1}, ValueError, "time_limit=-1"),
        ({"memory": "lots"}, ValueError, "such as 512M"),
        ({"shard": "half"}, ValueError, 'shard="half"'),
    ],
)
def test_bad_input_is_refused_in_keywords(keywords, kind, words):
    with pytest.raises(kind, match=words) as error:
        wta.verify(**{"function": "sorted", "w": 3, "t": 4, **keywords})
    assert "--" not in str(error.value)
    assert os.listdir() == []


def test_bad_input_to_check_is_refused_in_keywords():
    with pytest.raises(FileNotFoundError):
        wta.check("missing")
    with pytest.raises(TypeError, match="max_cots="):
        wta.check(".", max_cots=1)
    with pytest.raises(ValueError, match="'quick=' cannot be used with 'audit='"):
        wta.check(".", quick=True, audit=2)
