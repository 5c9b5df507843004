import re
import runpy

import pytest

from routerisk.core.resources import PACKAGE

PAGES = [PACKAGE / "README.md", *sorted((PACKAGE / "docs").glob("*.md"))]


def test_the_reference_pages_match_the_declarations():
    for path, text in runpy.run_path(str(PACKAGE / "scripts" / "reference_pages.py"))["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, "Run make reference"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_typed_view_of_the_assumptions_matches_the_declarations():
    script = runpy.run_path(str(PACKAGE / "scripts" / "assumption_types.py"))
    assert script["TARGET"].read_text(encoding="utf-8") == script["source"](), "Run make reference"
