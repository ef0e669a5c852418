"""The examples in the docs and docstrings, run as they are printed."""

import doctest
import inspect
import re
import shlex
from pathlib import Path

import korobov_rs as kr
import korobov_rs.qmc
import pytest
from helpers import ROOT

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


def run_examples(text):
    test = doctest.DocTestParser().get_doctest(text, {}, "example", None, 0)
    outcome = doctest.DocTestRunner(
        optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    ).run(test)
    assert outcome.attempted
    assert not outcome.failed


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "pycon")], ids=name_of)
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_examples("\n".join(blocks(page, "pycon")))


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")], ids=name_of)
def test_command_examples(page, korobov):
    """A block of text that names a file is written to it, at its place among the commands."""
    for name, block in blocks(page, r"(?:console|text (\S+))"):
        if name:
            Path(name).write_text(block, encoding="utf-8")
        for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            line, _, expected = example.partition("\n")
            printed = output_of(shlex.split(line), korobov)
            assert repeatable_part(printed) == repeatable_part(expected)


def repeatable_part(text):
    """An interval and its box depend on the speed of the machine."""
    interval = r"in \[\S+, \S+\] \(proved, not exact\)\nworst box found .*\n  its corner .*"
    return without_last_digits(re.sub(interval, "an interval", text))


def without_last_digits(text):
    """Those of an exponential or a quantile depend on the CPU's own routines."""

    def rounded(match):
        return f"{float(match[0].replace(',', '.')):.11g}"

    return re.sub(r"\d+[.,]\d{12,}(e-\d+)?", rounded, text)


def output_of(words, korobov):
    if words[0] == "cat":
        return Path(words[1]).read_text(encoding="utf-8")
    outcome = korobov(words[1:])
    assert (words[0], outcome.status) == ("korobov", 0)
    return outcome.out


HOMES = [kr, kr.gf2, kr.lddata, kr.plot, kr.theory, kr.walsh, korobov_rs.qmc]
PUBLIC = {getattr(home, name) for home in HOMES for name in home.__all__}
METHODS = {
    method
    for kind in filter(inspect.isclass, PUBLIC)
    for name, method in vars(kind).items()
    if not name.startswith("_")
}
# The other classes are results, which users do not build.
CALLED = [kr.KorobovUnion, korobov_rs.qmc.KorobovEngine]


@pytest.mark.parametrize(
    "thing",
    [*sorted(filter(inspect.isfunction, PUBLIC | METHODS), key=inspect.getdoc), *CALLED],
    ids=lambda thing: thing.__qualname__,
)
def test_a_docstring_has_the_parameters_and_an_example(thing, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    section = inspect.getdoc(thing).partition("\nExamples\n")[0].partition("\nParameters\n")[2]
    names = ", ".join(re.findall(r"^\w.*", section, re.MULTILINE))
    assert set(re.findall(r"\w+", names)) == set(inspect.signature(thing).parameters) - {"self"}
    run_examples(thing.__doc__)


def test_the_reference_has_every_public_name():
    text = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    assert set(re.findall(r":: korobov_rs\.(\w+)", text)) == {*kr.__all__, "qmc"} - {"__version__"}


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_links_lead_to_files_and_headings():
    links = [
        (page.parent / name if name else page, anchor)
        for page in PAGES
        for name, anchor in re.findall(
            r"\]\((?!http)([^)#]*)#?([^)]*)", page.read_text(encoding="utf-8")
        )
    ]
    assert any(anchor for _, anchor in links)
    for target, anchor in links:
        assert target.exists()
        assert not anchor or anchor in anchors(target)
