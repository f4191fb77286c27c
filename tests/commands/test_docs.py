"""The commands in the README and the walk-through run, and print what those pages show."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from support import ROOT
from support.recordings import samples, sr
from support.scope import keysight, probe
from support.traces import Host

README = (ROOT / "README.md").read_text()
WALK_THROUGH = (ROOT / "docs/walk-through.md").read_text()


def run(command, folder):
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    environment = {**os.environ, "PATH": path}
    return subprocess.run(
        ["sh", "-ec", command], cwd=folder, env=environment, capture_output=True, text=True
    )


@pytest.mark.parametrize(("page", "count"), [("walk-through", 5), ("run", 1), ("firmware", 1)])
def test_a_page_shows_what_its_commands_print(tmp_path, page, count):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    text = (ROOT / f"docs/{page}.md").read_text()
    steps = re.findall(r"(?s)```sh\n([^`]*)```\n```text\n(.*?)```", text)
    assert len(steps) == count
    for commands, shown in steps:
        done = run(commands, tmp_path)
        assert (done.returncode != 0) == ("error" in shown), done
        printed, lines = " ".join(done.stdout.split()), shown.splitlines()
        assert [line for line in lines if " ".join(line.split()) not in printed] == []


def test_the_readmes_first_example_is_the_walk_throughs():
    assert re.search(r"(?ms)^ledsink run .*?```text.*?```", README)[0] in WALK_THROUGH


def test_the_readmes_commands(tmp_path):
    (tmp_path / "top.v").symlink_to(ROOT / "examples/chaser.v")
    (tmp_path / "board.sr").write_bytes(sr(samples(bits=32)))
    (tmp_path / "scope.csv").write_text(keysight(*probe(Host(30).write(0xA5C3))))
    commands = re.findall(r"`(ledsink \w+ [^`]+)`", README)
    assert len(commands) == 5
    for command in commands:
        assert (done := run(command, tmp_path)).returncode == 0, done


def test_ci_runs_the_readmes_make_targets():
    named = set(re.findall(r"(?m)(?:^|`)make (\w+)", README))
    in_ci = set(re.findall(r"(?m)^make (\w+)", (ROOT / ".ci/run").read_text()))
    assert named - in_ci == {"help", "waves"}
    assert "make sim" in run("make help", ROOT).stdout  # and test_waves.py has the other
