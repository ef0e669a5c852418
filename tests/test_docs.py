"""The examples in the docs and docstrings, run as they are printed."""

import doctest
import inspect
import re
import shutil
from pathlib import Path

import korobov_rs as kr
import korobov_rs.qmc
import pytest

ROOT = Path(__file__).parent.parent
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


def run_examples(text, names):
    test = doctest.DocTestParser().get_doctest(text, names, "example", None, 0)
    outcome = doctest.DocTestRunner(
        optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    ).run(test)
    assert outcome.attempted
    assert not outcome.failed


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "pycon")], ids=lambda page: page.name
)
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_examples("\n".join(blocks(page, "pycon")), {})


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "console")], ids=lambda page: page.name
)
def test_command_examples(page, korobov):
    shutil.copytree(ROOT / "designs", "designs")
    for example in "".join(blocks(page, "console")).split("$ korobov ")[1:]:
        line, _, expected = example.partition("\n")
        outcome = korobov(line)
        assert outcome.status == 0
        assert doctest.OutputChecker().check_output(expected, outcome.out, doctest.ELLIPSIS), (
            outcome.out
        )


HOMES = [kr, kr.gf2, kr.lddata, kr.plot, kr.theory, kr.walsh]
PUBLIC = {getattr(home, name) for home in HOMES for name in home.__all__}


@pytest.mark.parametrize(
    "thing",
    [*sorted(filter(inspect.isfunction, PUBLIC), key=inspect.getdoc), korobov_rs.qmc.KorobovEngine],
    ids=lambda thing: thing.__name__,
)
def test_a_docstring_has_the_parameters_and_an_example(thing, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    words = set(re.findall(r"\w+", thing.__doc__.partition(">>>")[0]))
    assert set(inspect.signature(thing).parameters) - words == set()
    run_examples(thing.__doc__, vars(inspect.getmodule(thing)) | {"kr": kr, "Path": Path})


def test_links_lead_to_files():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert links
    assert [link for page, link in links if not (page.parent / link).exists()] == []
