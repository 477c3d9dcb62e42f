import os
import signal
import subprocess
import sys

import pytest

# A background job starts with SIGINT ignored, and the programs under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """Each test has an empty folder, which is also where a key would be made."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.delenv("WTA_VERIFY_KEY", raising=False)


@pytest.fixture
def program():
    """The path of a command that the package installed."""
    return lambda name: os.path.join(os.path.dirname(sys.executable), name)


@pytest.fixture
def command(program):
    def run(line, *more):
        name, *words = line.split()
        return subprocess.run([program(name), *words, *more], capture_output=True, text=True, check=False, timeout=60)

    return run


@pytest.fixture
def script(tmp_path):
    """Runs some source as `__main__`, and returns what it prints."""

    def run(source, **variables):
        (tmp_path / "script.py").write_text(f"import wta_verify as wta\n{source}")
        words, environment = [sys.executable, "script.py"], {**os.environ, **variables}
        ran = subprocess.run(words, env=environment, capture_output=True, text=True, check=False, timeout=120)
        assert ran.returncode == 0, ran.stderr
        return ran.stdout

    return run
