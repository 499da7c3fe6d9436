"""What the README and the manual show is true."""

import re

import pytest

from bfre_sat import load, solve
from tests.support.cases import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def test_readme_program_passes_its_own_assertions():
    exec(blocks("README.md", "python")[0], {})


def test_sample_file_is_solved(tmp_path):
    path = tmp_path / "sample.json"
    path.write_text(blocks("docs/formats.md", "json")[0])
    # Row 1 needs x1 = 4/5. Then Z = 4/5 − 6/5 x2 + x2² is least at 3/5, which meets row 2.
    assert solve(load(path)).x == (0.8, 0.6)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
