import json
import shutil
import subprocess
from pathlib import Path

import pytest

from ledsink_tools import cli
from ledsink_tools.hdl import sources
from support import ROOT
from support.commands import Ran
from support.designs import Simulated, write


@pytest.fixture
def ledsink(tmp_path, monkeypatch, capfd):
    """Runs the command in an empty folder with a space in its name."""
    (tmp_path / "my work").mkdir()
    monkeypatch.chdir(tmp_path / "my work")
    monkeypatch.delenv("LEDSINK_VIA_MAKE", raising=False)

    def run(*args, **options):
        capfd.readouterr()
        return Ran(cli.main([str(arg) for arg in args], **options), *capfd.readouterr())

    return run


@pytest.fixture
def make(ledsink):
    """Runs one of the commands behind the make targets."""
    from ledsink_dev.__main__ import COMMANDS  # late: some tests also run on the wheel

    return lambda *args: ledsink(*args, commands=COMMANDS, package="ledsink_dev")


@pytest.fixture
def sabotage(tmp_path, monkeypatch):
    """Makes the command use a copy of the Verilog with one piece of text replaced."""
    copy = Path(shutil.copytree(ROOT / "hdl", tmp_path / "hdl"))
    monkeypatch.setattr(sources, "hdl_root", lambda: copy)

    def replace(name, old, new):
        text = (copy / name).read_text()
        assert old in text
        (copy / name).write_text(text.replace(old, new, 1))

    return replace


@pytest.fixture
def icarus(tmp_path):
    """Compiles Verilog text as Verilog-2005, after the exported model, and runs it."""

    def run(bench, library=None):
        (tmp_path / "all.v").write_text((library or sources.bundle(sources.MODEL_FILES)) + bench)
        for command in (["iverilog", "-g2005", "-s", "tb", "all.v"], ["vvp", "-n", "a.out"]):
            done = subprocess.run(
                command, cwd=tmp_path, capture_output=True, text=True, timeout=120
            )
            if done.returncode:
                break
        return Ran(done.returncode, done.stdout, done.stderr)

    return run


@pytest.fixture
def part_text():
    return (ROOT / "models/ledsink/parts/stp16dp05.toml").read_text()


@pytest.fixture
def check(ledsink):
    """Checks a recording given as text, bytes or a path; `.json` is the report."""

    class Checked(Ran):
        @property
        def json(self):
            assert self.status in (0, 1), self.err
            return json.loads(self.out)

        @property
        def words(self):
            return [frame["word"] for frame in self.json["frames"]]

    def run(recording, *args, part="stp16dp05", text=False):
        if not isinstance(recording, Path):
            Path("capture").write_bytes(
                recording.encode() if isinstance(recording, str) else recording
            )
            recording = "capture"
        flags = args if text else (*args, "--json")
        return Checked(*ledsink("check", "--part", part, recording, *flags))

    return run


@pytest.fixture
def simulate(ledsink, monkeypatch):
    """`ledsink run` with short limits, on a design given as text, bytes or a path."""
    monkeypatch.setattr("ledsink_tools.run.length.RANDOM_CYCLES", 3000)
    monkeypatch.setattr("ledsink_tools.run.length._FIRST_EDGE_CYCLES", 5000)
    monkeypatch.setattr("ledsink_tools.run.length._QUIET_CYCLES", 5000)
    monkeypatch.setattr("ledsink_tools.run.length._UNKNOWN_CYCLES", 2000)

    def run(design, *args, part="stp16dp05"):
        file = design if isinstance(design, Path) else write("my rtl/top.v", design)
        return Simulated(*ledsink("run", file, "--part", part, "--json", *args))

    return run
