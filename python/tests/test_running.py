"""Signals, the interpreter's lock, progress and display."""

import io
import os
import re
import signal
import subprocess
import sys
import threading
import time
import types
from pathlib import Path
from xml.etree import ElementTree

import pytest
import wta_verify as wta
from wta_verify import _watcher

# Hours of work.
ENDLESS = {"w": 10, "t": 50}


@pytest.fixture
def ctrl_c():
    """Another thread sends it, which it can do only if the lock is free."""
    timer = threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT])
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer.start()
    yield
    timer.cancel()
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_stops_built_in_work_and_leaves_its_checkpoint(ctrl_c):
    with pytest.raises(KeyboardInterrupt):
        wta.verify("greedy", **ENDLESS, checkpoint="saved", checkpoint_every=1000)
    assert os.listdir() == ["saved"]


@pytest.mark.parametrize("where", ["here", "there"])
def test_ctrl_c_stops_a_callable(where, ctrl_c):
    here = os.getpid()

    def hangs(tasks):
        if (os.getpid() == here) == (where == "here"):
            time.sleep(600)
        return tasks

    with pytest.raises(KeyboardInterrupt):
        wta.verify(hangs, w=2, t=2)
    with pytest.raises(ChildProcessError):
        os.waitpid(-1, os.WNOHANG)


def test_ctrl_c_stops_a_check(ctrl_c):
    # Nobody writes to it, so the checker waits for its keys for ever.
    os.mkfifo("keys")
    with pytest.raises(KeyboardInterrupt):
        wta.check(".", trust="keys")
    with pytest.raises(ChildProcessError):
        os.waitpid(-1, os.WNOHANG)


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
def test_the_command_ends_with_a_report_on_a_signal(sent, program):
    words = [
        "--w",
        "10",
        "--t",
        "50",
        "--algo",
        "greedy",
        "--no-certificate",
        "--checkpoint",
        "saved",
        "--checkpoint-every",
        "0.05",
    ]
    with subprocess.Popen([program("wta-verify"), *words], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        while not os.path.exists("saved") and child.poll() is None:
            time.sleep(0.02)
        child.send_signal(sent)
        output, errors = child.communicate(timeout=60)
    assert (child.returncode, output[:13], errors) == (3, b"inconclusive:", b"")


def test_the_checker_dies_of_ctrl_c(program):
    os.mkfifo("keys")
    with subprocess.Popen([program("wta-check"), ".", "--trust", "keys"]) as child, open("keys", "w"):
        child.send_signal(signal.SIGINT)
        assert child.wait(60) == -signal.SIGINT


def test_the_commands_name_themselves_and_refuse_bad_usage(command):
    for name in "wta-verify", "wta-check":
        assert command(f"{name} --version").stdout == f"{name} {wta.__version__}\n"
        refused = command(f"{name} --nonsense")
        assert (refused.returncode, f"Usage: {name}" in refused.stderr) == (2, True)


def slow_run(monkeypatch, **options):
    monkeypatch.setattr(_watcher, "_PATIENCE", 0)
    wta.verify(lambda tasks: time.sleep(0.01) or tasks, w=3, t=5, exec_rechecks=1, **options)


def test_progress_shows_on_a_terminal_only(monkeypatch):
    for is_terminal, quiet in (True, False), (True, True), (False, False):
        monkeypatch.setattr(sys, "stderr", stderr := io.StringIO())
        stderr.isatty = lambda is_terminal=is_terminal: is_terminal
        slow_run(monkeypatch, quiet=quiet)
        if is_terminal and not quiet:
            assert re.search(r"\r\d+ s  [1-9]\d*% of 35 states", stderr.getvalue())
            assert stderr.getvalue().endswith("\r\x1b[K")
        else:
            assert stderr.getvalue() == ""


def test_progress_shows_in_a_notebook_and_is_then_cleared(monkeypatch):
    shown = []

    def display(bundle, **_):
        shown.append(bundle["text/html"])
        return types.SimpleNamespace(update=display)

    monkeypatch.setattr(_watcher, "_notebook_display", lambda: display)
    slow_run(monkeypatch)
    assert any(re.match(r'<progress value="\d+" max="35">', html) for html in shown)
    assert shown[-1] == ""


def bars(report):
    """The text, and the label and the count of each bar."""
    page = ElementTree.fromstring(report._repr_html_())
    texts = [text.text for text in page.iterfind(".//{*}text")][1:]
    return page.findtext("pre"), dict(zip(texts[::2], texts[1::2]))


def test_a_notebook_shows_the_histogram_or_the_plot():
    report = wta.verify("sorted", w=3, t=4)
    assert bars(report) == (str(report).rstrip(), {str(cost): str(n) for cost, n in enumerate(report.histogram)})
    assert "data:image/svg+xml" in wta.compare("sorted", w=[2, 3], t=4)._repr_html_()


def test_a_notebook_shows_the_loads_with_names_as_text():
    names = ["<script>", "a&b"]
    report = wta.membership(lambda live: [min(live)] * 3, backends=names, keys=["</pre>", "x", "y"], fresh=False)
    assert bars(report) == (str(report).rstrip(), {"<script>": "3", "a&b": "0"})


def test_the_examples_of_the_manual_pass():
    text = (Path(__file__).parents[2] / "docs/python.md").read_text()
    Path("test_page.py").write_text("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)))
    words = [sys.executable, "-m", "pytest", "-W", "error", "--import-mode=importlib", "test_page.py"]
    ran = subprocess.run(words, capture_output=True, text=True, check=False)
    assert ran.returncode == 0, ran.stdout
