"""Runs the Python in the README and the docs, a page at a time, from the root of the repository."""

import doctest
import re
from importlib.util import find_spec
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"^```(python|pycon)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
MANUAL = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PAGES = [page for page in MANUAL if BLOCK.search(page.read_text("utf-8"))]


def test_the_pages_are_found():
    assert {"README.md", "python.md", "tutorial.md"} <= {page.name for page in PAGES}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_prints_what_is_shown(page, monkeypatch, capsys):
    """A script shows its output in a comment after each print, and a session as doctest reads it."""
    monkeypatch.chdir(ROOT)
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if "import cvxpy" in code and not find_spec("cvxpy"):
            continue
        if language == "python":
            exec(code, {})
            shown = re.findall(r"^print\(.*\) +# (.*)$", code, re.MULTILINE)
            assert shown and capsys.readouterr().out.splitlines() == shown
        else:
            session = doctest.DocTestParser().get_doctest(code, {}, page.name, str(page), 0)
            result = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE).run(session)
            assert result.attempted and not result.failed, capsys.readouterr().out
