"""A Python function as the function under test."""

import functools
import os
import threading
import time
import traceback

import pytest
import wta_verify as wta

FEW = {"w": 3, "t": 5, "exec_rechecks": 3}
ORDER_AT_IMPORT = {task: hash(f"task {task}") % 1000 for task in range(1, 9)}
PATCHED = {}


def salted(tasks):
    return sorted(tasks, key=lambda task: hash(f"task {task}"))


def salted_at_import(tasks):
    return sorted(tasks, key=ORDER_AT_IMPORT.get)


def needs_a_patch(tasks):
    return PATCHED["order"](tasks)


@pytest.mark.parametrize("domain", ["multisets", "sets", "up-to"])
def test_a_callable_gets_the_result_of_the_construction_that_it_equals(domain):
    ours, built_in = wta.verify(sorted, w=4, t=9, domain=domain), wta.verify("sorted", w=4, t=9, domain=domain)
    assert (ours.verdict, ours.histogram, ours.witness) == ("holds", built_in.histogram, built_in.witness)
    assert (ours.rechecks, ours.memoryless) == (14, "sampled")
    assert "in 14 fresh interpreters with other hash seeds, not proved\n" in str(ours)
    assert os.listdir() == []


def test_search_finds_the_worst_pair_of_a_callable():
    report = wta.search(lambda tasks: tasks, w=12, t=30, max_cost=5, effort=2, exec_rechecks=2)
    ends = [report.witness[end]["assignment"] for end in ("from", "to")]
    assert (report.verdict, report.lower) == ("violated", sum(a != b for a, b in zip(*ends)))
    assert wta.search(salted, w=12, t=30, effort=1, exec_rechecks=2).not_memoryless


def test_any_ordered_answer_will_do_and_none_is_idle():
    for shape in tuple, iter, lambda tasks: [*tasks, None, None][:2]:
        assert wta.verify(shape, w=2, t=3, domain="up-to", fresh=False).switching_cost == 2


def test_it_runs_on_the_callers_thread():
    seen = set()

    def work():
        wta.verify(lambda tasks: seen.add(threading.get_ident()) or tasks, w=4, t=9, threads=4, fresh=False)

    thread = threading.Thread(target=work)
    thread.start()
    thread.join()
    assert seen == {thread.ident}


def test_an_exception_comes_back_as_itself_with_the_state():
    error, calls = KeyError("mine"), []

    def fails(tasks):
        calls.append(list(tasks))
        if tasks == [2, 3, 3]:
            tasks.clear()
            raise error
        return tasks

    with pytest.raises(KeyError) as caught:
        wta.verify(fails, **FEW, out="never.json", quiet=True)
    assert caught.value is error
    assert error.__notes__ == ["on the state [2, 3, 3]"]
    assert traceback.extract_tb(error.__traceback__)[-1].name == "fails"
    assert calls[-1] == [2, 3, 3]
    assert not os.path.exists("never.json")


@pytest.mark.parametrize(
    ("function", "kind"),
    [
        (lambda tasks: None, TypeError),
        (set, TypeError),
        (dict.fromkeys, TypeError),
        (str, TypeError),
        (lambda tasks: [1, 1, -1], ValueError),
        (lambda tasks: [1, 1, 1.5], ValueError),
        (lambda tasks: [1, 1], ValueError),
        (lambda tasks: iter(lambda: 1, 0), ValueError),
    ],
)
def test_a_malformed_answer_is_an_error_with_the_state(function, kind):
    with pytest.raises(kind, match=r"state \[1, 1, 1\]"):
        wta.verify(function, **FEW)


def test_a_time_limit_stops_a_slow_function():
    assert wta.verify(lambda tasks: time.sleep(0.05) or tasks, w=6, t=20, time_limit=0.2).verdict == "inconclusive"


def closure():
    prefix, cache = "task", {}
    return lambda tasks: cache.setdefault(tuple(tasks), sorted(tasks, key=lambda task: hash(f"{prefix} {task}")))


@pytest.mark.parametrize(
    "function",
    [
        salted,
        salted_at_import,
        functools.partial(salted),
        lambda tasks: sorted(tasks, key=lambda task: hash(str(task))),
        closure(),
    ],
)
def test_a_salted_hash_is_caught_only_by_fresh_interpreters(function):
    report = wta.verify(function, **FEW)
    assert (report.verdict, report.certificate) == ("violated", None)
    assert report.not_memoryless["first"] != report.not_memoryless["second"]
    with pytest.raises(AssertionError, match="(?s)not memoryless.*Look for hash"):
        report.assert_holds()
    here = wta.verify(function, **FEW, fresh=False)
    assert here.verdict == "holds"
    assert "a salted hash() would go unseen, since fresh=False" in str(here)


def test_a_function_in_main_is_sent_and_our_own_seed_is_not_used(script):
    source = """
import functools
@functools.cache
def salt(task):
    return task and hash(str(salt(task - 1)))
def salted(tasks):
    return sorted(tasks, key=salt)
def plain(tasks):
    return tasks[::-1]
print([wta.verify(f, w=3, t=9, exec_rechecks=1).verdict for f in (salted, plain)])
"""
    assert script(source, PYTHONHASHSEED="1") == "['violated', 'holds']\n"


def test_a_module_is_found_by_the_callers_path_or_by_its_file(script, tmp_path):
    (tmp_path / "far").mkdir()
    (tmp_path / "far/mine.py").write_text("def f(tasks):\n    return sorted(tasks, key=lambda t: hash(str(t)))\n")
    source = """
import importlib.util, sys, types
spec = importlib.util.spec_from_file_location("made.up", "far/mine.py")
sys.modules["made"] = types.ModuleType("made")
sys.modules["made.up"] = module = importlib.util.module_from_spec(spec)
spec.loader.exec_module(module)
print(wta.verify(module.f, w=3, t=9, exec_rechecks=1).verdict)
sys.path.append("far")
import mine
print(wta.verify(mine.f, w=3, t=9, exec_rechecks=1).verdict)
"""
    assert script(source) == "violated\nviolated\n"


def test_a_module_that_checks_as_it_is_imported_does_not_recur(script, tmp_path):
    source = "import wta_verify as wta\ndef f(tasks):\n    return tasks\nREPORT = wta.verify(f, w=2, t=3)\n"
    (tmp_path / "eager.py").write_text(source)
    assert "could not load the function (SystemExit: importing" in script("import eager\nprint(eager.REPORT)")


def test_a_hash_that_was_computed_here_and_captured_is_told():
    order = {task: hash(f"task {task}") for task in range(1, 6)}
    names = {f"task {task}": order[task] for task in order}
    with pytest.warns(wta.ReportWarning, match=r"holds hash\('task 1'\)"):
        assert "holds hash(" in str(wta.verify(lambda tasks: sorted(tasks, key=lambda t: names[f"task {t}"]), **FEW))
    assert "copied, not computed again" in str(wta.verify(lambda tasks: sorted(tasks, key=order.get), **FEW))


def test_what_a_function_prints_is_no_answer(capfd):
    def noisy(tasks):
        print(1, 1, 1)
        os.write(1, b"2 2 2\n")
        return tasks

    report = wta.verify(noisy, **FEW)
    assert report.verdict == "holds"
    assert "3 fresh interpreters" in str(report)
    assert capfd.readouterr().out.count("2 2 2") == report.states


def test_a_function_that_cannot_be_sent_is_asked_again_here():
    lock, calls = threading.Lock(), []

    def locked(tasks):
        with lock:
            calls.append(tasks)
            return tasks if len(calls) <= 35 else tasks[::-1]

    with pytest.warns(wta.ReportWarning, match="cannot be sent"):
        assert wta.verify(locked, **FEW).not_memoryless
    with pytest.warns(wta.ReportWarning, match="cannot be sent"):
        report = wta.verify(lambda tasks: lock and tasks, **FEW)
    assert report.verdict == "holds"
    assert "3 passes of this process" in str(report)
    assert "_thread.lock" in str(report)


def test_a_function_that_cannot_be_loaded_is_asked_again_here():
    class Unloadable:
        def __call__(self, tasks):
            return tasks

        def __reduce__(self):
            return int, ("no number",)

    with pytest.warns(wta.ReportWarning, match="could not load"):
        report = wta.verify(Unloadable(), **FEW)
    assert (report.verdict, "could not load the function (ValueError" in str(report)) == ("holds", True)


def test_a_function_that_fails_only_in_a_fresh_interpreter_does_not_hold(monkeypatch):
    monkeypatch.setitem(PATCHED, "order", sorted)
    with pytest.raises(RuntimeError, match=r"(?s)fresh=False.*needs_a_patch.*KeyError: 'order'\non the state \["):
        wta.verify(needs_a_patch, **FEW)
    here = os.getpid()
    with pytest.raises(RuntimeError, match="exit status: 7"):
        wta.verify(lambda tasks: tasks if os.getpid() == here else os._exit(7), **FEW)
