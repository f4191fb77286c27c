"""What is typed stays text, and a run leaves only what it was asked for."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

from support.designs import CLOCK, top, write

ODD = 'a"); $finish; // `x \\ $(touch made)'


def test_a_parameter_stays_text(simulate):
    literal = ODD.replace("\\", "\\\\").replace('"', '\\"')
    design = top(data=f'NAME == "{literal}"').replace("top (", 'top #(parameter NAME = "") (')
    assert simulate(design, *CLOCK, "--param", f"NAME={ODD}").sends()


@pytest.mark.parametrize(
    "flags",
    [
        ("--set", f"rst={ODD}"),
        ("--set", f"{ODD}=1"),
        ("--reset", ODD),
        ("--clock", f"{ODD}=1MHz"),
        ("--load", f"{ODD}=x"),
        ("--param", f"{ODD}=1"),
        ("--top", ODD),
        ("--clk", ODD),
        ("-D", "A=1\n$finish;"),
        ("--set", "rst=2"),
        ("--set", "clk=1"),
        ("--for", "0ms"),
        ("--fault", "1"),
    ],
)
def test_a_wrong_name_or_value_is_refused(simulate, flags):
    assert simulate(top(), *CLOCK, *flags).refused()


@pytest.mark.parametrize(
    ("text", "said"),
    [("zz", "not a hex word"), ("100", "8 bits"), ("@4 1", "outside"), ("", "no hex")],
)
def test_a_wrong_memory_file_is_refused(simulate, text, said):
    design = top("reg [7:0] ram [0:3];", data="ram[0][0]")
    assert simulate(design, *CLOCK, "--load", f"ram={write('m.hex', text)}").refused(said)


def test_only_the_files_asked_for_are_written(simulate, tmp_path, monkeypatch):
    (scratch := tmp_path / "my temp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    body = """integer log;
      initial begin log = $fopen("own.log", "w"); $dumpfile("own.fst"); $dumpvars(1, top); end"""
    file = Path(write("it's $(here)/a `b`.v", top(body)))
    before = set(Path().rglob("*"))
    assert simulate(file, *CLOCK, "--waves", "my w.vcd", "--png", "my p.png").sends()
    made = {str(path) for path in set(Path().rglob("*")) - before}
    assert made == {"my w.vcd", "my w.gtkw", "my p.png"}
    assert " n " in Path("my w.vcd").read_text()  # from inside the sender
    assert list(scratch.iterdir()) == []


def test_a_source_is_not_overwritten(simulate):
    assert simulate(top(), *CLOCK, "--html", "my rtl/top.v").refused("a file of the design")


def test_ctrl_c_leaves_no_simulator_and_no_file(tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    file = write(tmp_path / "top.v", top())
    command = [sys.executable, "-m", "ledsink_tools", "run", file, *CLOCK, "--part", "stp16dp05"]
    environment = {**os.environ, "TMPDIR": str(scratch)}
    with subprocess.Popen(
        [*command, "--for", "9s"], env=environment, stderr=subprocess.PIPE
    ) as run:
        while run.poll() is None and not any(f.stat().st_size for f in scratch.rglob("*.chunks")):
            time.sleep(0.05)
        run.send_signal(signal.SIGTERM)  # as Ctrl-C, which a background job ignores
        assert b"Traceback" not in run.communicate()[1]
    assert run.returncode == 128 + signal.SIGINT
    assert list(scratch.iterdir()) == []
    commands = (path.read_bytes() for path in Path("/proc").glob("[0-9]*/cmdline") if path.exists())
    assert not any(bytes(scratch) in command for command in commands)
