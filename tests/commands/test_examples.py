import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import cocotb
import pytest

from support import ROOT


@pytest.mark.parametrize(
    ("command", "passes", "printed"),
    [
        ((sys.executable, "chaser_cocotb.py"), True, "PASS=1 FAIL=0"),
        ((sys.executable, "hub75_cocotb.py"), True, "PASS=1 FAIL=0"),
        (("sh", "chaser_verilog.sh"), True, "PASS: the light"),
        (("sh", "timing_bug.sh"), False, "error: sdi-hold at 2630.000 ns in chaser_tb.leds"),
    ],
)
def test_example(tmp_path, command, passes, printed):
    environment = {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    program, example = command
    done = subprocess.run(
        [program, ROOT / "examples" / example],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert (done.returncode == 0) == passes, done
    assert printed in done.stdout
    assert not re.search("ledsink: (warning|hint)", done.stdout)


def test_the_ghosting_panel_fails_on_its_picture_and_is_told_why(tmp_path):
    command = [sys.executable, ROOT / "examples/hub75_cocotb.py", "--ghost"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode != 0
    assert re.search("wrong-picture: .* shadow of the row that is scanned before", done.stdout)
    assert "warning: row-blanking" in done.stdout
    assert (tmp_path / "build/examples/hub75.png").exists()


@pytest.mark.parametrize(
    ("example", "bug", "printed"),
    [
        ("raspberry_pi", "0", "3 passed in"),
        ("raspberry_pi", "1", r"assert \[0.5078125, 0.5078125\] == .*1 failed, 2 passed in"),
        ("c_driver", "0", "2 passed in"),
        ("c_driver", "1", "AssertionError: [^\n]*detect-time.*1 failed, 1 passed in"),
    ],
)
def test_firmware_example(tmp_path, example, bug, printed):
    copy = shutil.copytree(ROOT / "examples" / example, tmp_path / "my example")
    command = [sys.executable, "-m", "pytest", "-q", "--basetemp", tmp_path / "temporary"]
    environment = os.environ | {"PLANT_BUG": bug}
    done = subprocess.run(command, cwd=copy, env=environment, capture_output=True, text=True)
    assert done.returncode == int(bug), done
    assert re.search(printed, done.stdout, re.DOTALL), done.stdout


def tools_without_a_space(folder):
    """An environment for cocotb's Makefiles, which break on a space in the path to cocotb."""
    programs, packages = Path(sys.executable).parent, Path(cocotb.__file__).parent.parent
    python_path = os.environ.get("PYTHONPATH", "")
    if " " in f"{programs}{packages}":
        # cocotb resolves links to its own folders, so those are copied.
        for name in ("cocotb", "cocotb_tools"):
            shutil.copytree(packages / name, folder / "packages" / name)
        (folder / "venv").symlink_to(sys.prefix)
        programs, python_path = folder / "bin", f"{folder}/packages:{python_path}"
        programs.mkdir()
        (programs / "cocotb-config").write_text(
            f'#!/bin/sh\nexec {folder}/venv/bin/python -m cocotb_tools.config "$@"\n'
        )
        (programs / "cocotb-config").chmod(0o755)
    return {"PATH": f"{programs}:{os.environ['PATH']}", "PYTHONPATH": python_path}


@pytest.fixture
def make_example(tmp_path):
    """Runs make in a copy of an example, which lies in a folder with a space."""
    leftovers = shutil.ignore_patterns("sim_build", "results.xml")
    copy = shutil.copytree(ROOT / "examples", tmp_path / "my examples", ignore=leftovers)
    environment = tools_without_a_space(tmp_path)

    def run(example, *arguments):
        command = ["make", "-C", copy / example, *arguments]
        return subprocess.run(command, env=environment, capture_output=True, text=True)

    return run


@pytest.mark.parametrize("example", ["makefile", "vhdl"])
def test_makefile_example(make_example, example):
    done = make_example(example)
    assert done.returncode == 0, done
    assert "PASS=1 FAIL=0" in done.stdout
    assert not re.search("ledsink: (warning|hint)", done.stdout)


def test_a_timing_bug_fails_under_ghdl(make_example):
    done = make_example("vhdl", "SIM_ARGS=-gWRONG_PHASE=true")
    assert done.returncode != 0
    assert "error: sdi-hold" in done.stdout, done


def test_the_precision_error_names_a_cure_that_works(make_example, tmp_path):
    chaser = tmp_path / "my examples/chaser.v"
    chaser.write_text(chaser.read_text().replace("`timescale 1ns / 1ps", ""))
    coarse = make_example("makefile", "COCOTB_HDL_TIMEPRECISION=1ns")
    assert coarse.returncode != 0
    assert "COCOTB_HDL_TIMEPRECISION = 1ps in the Makefile and then `make clean`" in coarse.stdout
    make_example("makefile", "clean")
    assert "PASS=1 FAIL=0" in make_example("makefile").stdout


def test_the_fusesoc_core_lists_all_that_the_model_needs():
    listed = re.findall(r"(?:hdl|examples)/[\w/]+\.vh?", (ROOT / "ledsink.core").read_text())
    assert all((ROOT / name).exists() for name in listed)
    assert {str(path.relative_to(ROOT)) for path in ROOT.glob("hdl/**/*.vh")} <= set(listed)
