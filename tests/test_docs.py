"""The examples in the manual and in the docstrings run, and the manual's links lead somewhere."""

import doctest
import importlib
import re
import shutil
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

import upmatch as um

ROOT = Path(__file__).resolve().parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("examples/*.md")])
SOURCES = sorted(ROOT.glob("src/upmatch/**/*.py"))
FENCED = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)


def text_of(path):
    return path.read_text(encoding="utf-8")


def name_of(path):
    return path.relative_to(ROOT).as_posix()


def with_examples(paths):
    return [path for path in paths if ">>> " in text_of(path)]


def run(tests):
    runner, failures = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS), []
    attempted = sum(runner.run(test, out=failures.append).attempted for test in tests)
    if failures:
        pytest.fail("".join(failures), pytrace=False)
    return attempted


@pytest.fixture
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")


@pytest.mark.usefixtures("beside_the_examples")
@pytest.mark.parametrize("page", with_examples(PAGES), ids=name_of)
def test_a_pages_examples(page):
    text, transcript = text_of(page), ""
    for block in FENCED.finditer(text):
        if block[1] == "pycon":
            # Blank lines stand in for the prose, so that a failure gives the page's line number.
            transcript += "\n" * (text.count("\n", 0, block.start(2)) - transcript.count("\n")) + block[2]
    test = doctest.DocTestParser().get_doctest(transcript, {}, page.name, str(page), 0)
    assert run([test]) == len(re.findall(r"^ *>>> ", text, re.MULTILINE))


@pytest.mark.usefixtures("beside_the_examples")
@pytest.mark.parametrize("source", with_examples(SOURCES), ids=name_of)
def test_a_modules_examples(source):
    name = ".".join(source.relative_to(ROOT / "src").with_suffix("").parts).removesuffix(".__init__")
    assert run(doctest.DocTestFinder().find(importlib.import_module(name))) > 0


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", text_of(page)), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_relative_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCED.sub("", text_of(page)))
    broken = []
    for link in map(urlsplit, re.findall(r"\]\(([^)\s]+)[^)]*\)", prose)):
        target = page.parent / unquote(link.path) if link.path else page
        if link.scheme:
            continue
        if not target.exists() or (link.fragment and link.fragment not in anchors_of(target)):
            broken.append(link.geturl())
    assert broken == []


def test_the_reference_has_every_public_name():
    reference = text_of(ROOT / "docs/library.md")
    assert [name for name in um.__all__ if not re.search(rf"`(um\.)?{name}\b", reference)] == []
