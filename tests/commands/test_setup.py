"""The set-up script, on a PATH where the package manager is a stand-in that only logs."""

import shutil
import subprocess
import sys

import pytest

from support import ROOT
from support.commands import Ran


@pytest.fixture
def setup(tmp_path):
    tools = tmp_path / "bin"
    tools.mkdir()
    for name in ("id", "env", "mkdir", "sed", "cat", "uname"):
        (tools / name).symlink_to(shutil.which(name))

    def run(*stand_ins, **variables):
        for name in stand_ins:
            passes_on = '"$@"' if name == "sudo" else f'echo "$*" >> {name}.calls; exit 1'
            (tools / name).write_text(f"#!/bin/sh\n{passes_on}\n")
            (tools / name).chmod(0o755)
        done = subprocess.run(
            ["/bin/sh", ROOT / "scripts/setup.sh", "iverilog"],
            cwd=tmp_path,
            env={"PATH": str(tools), "PYTHON": sys.executable, **variables},
            capture_output=True,
            text=True,
        )
        return Ran(done.returncode, done.stdout, done.stderr)

    return run


@pytest.fixture
def answers(setup, tmp_path):
    """Puts a program on the PATH that prints one line, whatever it is asked."""

    def write(name, line):
        program = tmp_path / "bin" / name
        program.unlink(missing_ok=True)
        program.write_text(f"#!/bin/sh\necho '{line}'\n")
        program.chmod(0o755)

    return write


@pytest.mark.parametrize(
    "python", ["CPython 2.7", "CPython 3.9", "CPython 3.15", "CPython 3.13t", "PyPy 3.11"]
)
def test_a_python_without_wheels_gets_the_cure(setup, answers, tmp_path, python):
    answers("python3", python)
    assert setup(PYTHON="python3").refused(python, "3.10 to 3.14", "uv python install 3.14")
    assert setup("brew", PYTHON="python3").refused("brew install python@3.14", "PYTHON=python3.14")
    answers("python3.12", "CPython 3.12")
    assert setup(PYTHON="python3").refused("add PYTHON=python3.12")
    assert not (tmp_path / ".venv").exists()


@pytest.mark.parametrize("python", ["CPython 3.10", "CPython 3.14", "CPython 3.14t"])
def test_a_python_with_wheels_goes_on(setup, answers, python):
    answers("python3", python)
    assert setup("brew", PYTHON="python3").refused("iverilog is missing")


@pytest.mark.parametrize("system", ["MINGW64_NT-10.0", "MSYS_NT-10.0", "CYGWIN_NT-10.0"])
def test_windows_means_wsl(setup, answers, system):
    answers("uname", system)
    assert setup().refused("wsl --install")


def test_it_says_so_before_it_installs(setup, tmp_path):
    ran = setup("apt-get", "sudo")
    assert "iverilog is missing, so running" in ran.out
    assert "install -y --no-install-recommends iverilog" in (tmp_path / "apt-get.calls").read_text()
    assert ran.refused("failed", "build/apt.log")


def test_installing_can_be_turned_off(setup, tmp_path):
    assert setup("apt-get", "sudo", NO_INSTALL="1").refused("apt-get install iverilog")
    assert not (tmp_path / "apt-get.calls").exists()


def test_elsewhere_it_prints_the_command(setup, tmp_path):
    assert setup("brew").refused("brew install icarus-verilog")
    assert not (tmp_path / "brew.calls").exists()


def test_make_passes_users_text_as_text():
    text = "a b';echo $(HOME)`x`"
    done = subprocess.run(
        ["make", "-s", "sim", "SETUP=true", "LEDSINK=printf '%s\\n'", f"TEST={text}"],
        cwd=ROOT,
        env={"PATH": "/usr/bin:/bin"},
        capture_output=True,
        text=True,
    )
    assert done.stdout.splitlines() == ["sim", f"--test={text}"]
