"""The manual's commands and snippets run, and print what it shows; and its links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support import ROOT

README = ROOT / "README.md"
PAGES = [README, *sorted(ROOT.glob("docs/*.md"))]
_TASK_ROWS = re.search(r"(?s)Task pages.*Reference pages", README.read_text())[0]
TASK_PAGES = [README, *(ROOT / name for name in re.findall(r"\((docs/.*?)\)", _TASK_ROWS))]
MOST_WORDS = 900

NOT_RUN_HERE = {
    ". .venv/bin/activate",  # `shell` puts that folder on the path
    "iceprog build/fpga/loopback.bin",  # needs a board
    "pip install .",  # scripts/check_install.sh builds and installs the package
    "pip install '.[prove]'",  # `make test` installs that extra
    "make -C examples/makefile",  # test_examples.py runs these two from a path without a space
    "make -C examples/vhdl",
    *re.findall(r"(?m)^make \w+", (ROOT / ".ci/run").read_text()),
}

FENCED = re.compile(r"(?ms)^```(\w*)\n(.*?)^```\n(?:```text\n(.*?)^```\n)?")
# A subcommand of ledsink's with no arguments is a name, and not a command to type.
INLINE_COMMAND = re.compile(
    r"`((?:ledsink (?:parts|\w+ )|(?:make|python|sh|pip|iceprog|gtkwave|fusesoc) )[^`]*)`"
)
FAILURE = re.compile(r"verdict: FAIL|EXCEEDED|ledsink: error|\d failed")


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.stem)


def prose(page):
    return FENCED.sub("", page.read_text())


def shell(command):
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    environment = {**os.environ, "PATH": path}
    return subprocess.run(["sh", "-ec", command], env=environment, capture_output=True, text=True)


def lines_of(text):
    return [" ".join(line.split()) for line in text.splitlines() if line.strip()]


def first_missing(wanted, lines):
    """The first of `wanted` that is not in `lines`, in that order. A log may add times to them."""
    rest = iter(lines)
    found = (any(f" {want} " in f" {line} " for line in rest) for want in wanted)
    return next((want for want, is_found in zip(wanted, found, strict=True) if not is_found), None)


def is_excerpt(code):
    """Whether the snippet is cut from one example, with `...` for what it leaves out."""
    wanted = [line for line in lines_of(code) if not line.startswith("...")]
    examples = [*ROOT.glob("examples/*.py"), *ROOT.glob("examples/*.v")]
    return any(not first_missing(wanted, lines_of(path.read_text())) for path in examples)


def run_commands(commands, shown=""):
    lines = commands.splitlines()
    if not (to_run := [line for line in lines if line.split("#")[0].strip() not in NOT_RUN_HERE]):
        return
    done = shell("\n".join(to_run))
    assert done.returncode == (1 if FAILURE.search(shown) else 0), done
    assert first_missing(lines_of(shown), lines_of(done.stdout)) is None, done.stdout


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """What a reader of a page has: the examples, and nothing that another page made."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    shutil.copy(ROOT / "Makefile", tmp_path)
    monkeypatch.chdir(tmp_path)


@each(TASK_PAGES)
def test_the_commands_print_what_the_page_shows(page, checkout):
    for language, code, shown in FENCED.findall(page.read_text()):
        assert language in ("sh", "python", "verilog"), f"no command prints this:\n{code}"
        if language == "sh":
            run_commands(code, shown)
    for command in INLINE_COMMAND.findall(prose(page)):
        run_commands(command)


@each(TASK_PAGES)
def test_a_task_page_is_short_and_starts_with_a_command(page):
    text = page.read_text()
    assert len(text.split()) <= MOST_WORDS
    language, _, shown = FENCED.search(text).groups()
    assert language == "sh"
    assert shown or page == README


def snippets(page, language):
    """Those that are not cut from an example, for the examples are run anyway."""
    blocks = FENCED.findall(page.read_text())
    return [code for kind, code, _ in blocks if kind == language and not is_excerpt(code)]


@each([page for page in PAGES if snippets(page, "python")])
def test_the_python_runs(page, checkout):
    done = subprocess.run([sys.executable, "-c", "".join(snippets(page, "python"))])
    assert done.returncode == 0


@each([page for page in PAGES if snippets(page, "verilog")])
def test_the_verilog_compiles(page, checkout):
    for code in snippets(page, "verilog"):
        module = re.search(r"ledsink_(\w+)", code)[1].replace("panel", "model")
        part = re.search(r'PART\("(\w+)"\)', code)
        # A net is declared by its use on a port, unless that is within braces.
        nets = "".join(f"wire {names};\n" for names in re.findall(r"\{(.*?)\}", code))
        Path("snippet.v").write_text(f"module snippet;\n{nets}{code}endmodule\n")
        run_commands(
            f"ledsink hdl --module {module} --part {part[1] if part else 'stp16dp05'} -o export.v\n"
            "iverilog -s snippet export.v snippet.v"
        )


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each(PAGES)
def test_the_links_lead_somewhere(page):
    broken = []
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{name}#{anchor}")
    assert broken == []


def test_the_readme_lists_every_page():
    assert [
        page.name for page in PAGES[1:] if f"(docs/{page.name})" not in README.read_text()
    ] == []
