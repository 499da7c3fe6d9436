"""What the README and the manual show is true."""

import dataclasses
import inspect
import re
import shlex
import shutil
from argparse import ArgumentParser
from doctest import ELLIPSIS, OutputChecker

import pytest

import bfre_sat
from bfre_sat import load, solve
from bfre_sat.cli.commands import subcommands
from bfre_sat.cli.main import main
from tests.support.cases import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"```(python|console)\n(.*?)```", re.DOTALL)
RUN_PAGES = [page for page in PAGES if EXAMPLE.search(page.read_text(encoding="utf-8"))]
SECONDS = re.compile(r"\d+\.\d{3} s$", re.MULTILINE)


def blocks(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


@pytest.mark.parametrize("page", RUN_PAGES, ids=lambda page: page.name)
def test_the_examples_do_what_is_shown(page, tmp_path, monkeypatch, capsys):
    """In the page's order. In a command's output, "..." stands for any text."""
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, example in EXAMPLE.findall(page.read_text(encoding="utf-8")):
        if language == "python":
            exec(example, names)
            continue
        for session in re.split(r"^\$ ", example, flags=re.MULTILINE)[1:]:
            command, _, shown = session.replace("\\\n", "").partition("\n")
            capsys.readouterr()
            main(shlex.split(command.removeprefix("bfre-sat ")))
            shown, printed = (SECONDS.sub("", out) for out in (shown, "".join(capsys.readouterr())))
            assert OutputChecker().check_output(shown, printed, ELLIPSIS), f"{command}\n{printed}"


def code_in(page):
    """The spans in backticks and the indented blocks. Examples do not count as reference."""
    text = re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    return re.findall(r"`([^`]+)`", text) + re.findall(r"(?:^    .*\n)+", text, re.MULTILINE)


def words_in(pieces):
    return set(re.findall(r"[\w-]+", " ".join(pieces)))


@pytest.mark.parametrize("name", bfre_sat.__all__)
def test_the_manual_has_each_signature_and_each_field(name):
    public, pages = getattr(bfre_sat, name), [code_in(page) for page in PAGES]
    if dataclasses.is_dataclass(public):
        wanted = {name, *(field.name for field in dataclasses.fields(public))}
        assert min((wanted - words_in(page) for page in pages), key=len) == set()
    elif name in ("InputError", "Interrupted", "InvalidCertificate"):
        assert f"\n| `{name}`" in (ROOT / "docs/api.md").read_text(encoding="utf-8")
    else:
        code = "\n".join(piece for page in pages for piece in page)
        calls = re.findall(rf"(?<![\w.]){name}\(([^()]*)\)", code)
        shown = [re.findall(r"(?:^|,)[\s*]*(\w+)", arguments) for arguments in calls]
        assert list(inspect.signature(public).parameters) in shown


@pytest.mark.parametrize("name", subcommands())
def test_each_command_is_listed_and_its_reference_has_its_options(name):
    """The reference is the command's page, and the one that its row there links to."""
    page = ROOT / "docs/command.md"
    row = rf"^\| [^|]*`{name}[ `].*\]\(([^)#]*)#[^)]*\) \|$"
    (link,) = re.findall(row, page.read_text(encoding="utf-8"), re.MULTILINE)
    described = words_in(code_in(page) + code_in(page.parent / (link or page.name)))
    subcommands()[name].add_arguments(parser := ArgumentParser())
    assert set(re.findall(r"--[a-z-]+", parser.format_usage())) - described == set()


def test_the_suppliers_table_is_the_papers_example():
    table = load(EXAMPLES / "suppliers.csv", objective="0")
    names = {"variable_names": table.variable_names, "row_names": table.row_names}
    assert table == load(EXAMPLES / "example_5_1.json", objective="0", **names)


def test_sample_file_is_solved(tmp_path):
    path = tmp_path / "sample.json"
    path.write_text(blocks("docs/formats.md", "json")[0])
    # Row 1 needs x1 = 4/5. Then Z = 4/5 − 6/5 x2 + x2² is least at 3/5, which meets row 2.
    assert solve(load(path)).x == (0.8, 0.6)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text(encoding="utf-8"))
    targets = [(page.parent / path if path else page, anchor) for path, anchor in links]
    assert [path for path, _ in targets if not path.exists()] == []
    assert [
        (path, anchor) for path, anchor in targets if anchor and anchor not in anchors(path)
    ] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}
