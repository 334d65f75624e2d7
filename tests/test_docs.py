"""The manual points at things that exist, and its tables say what the code declares."""

import re

import pytest

from lamafd import Design
from lamafd._codegen.sources import write_hls, write_rtl
from lamafd._spec.signals import SIGNALS
from manual import DOCS, README, ROOT, table

PAGES = [README, *sorted(DOCS.glob("*.md"))]
FOLDERS = (".ci", "docs", "hls", "model", "rtl", "rtl_tb", "scripts", "tests")
SOURCE_SUFFIXES = (".py", ".sv", ".hpp", ".cpp", ".j2")
FENCED = re.compile(r"^ *```.*?^ *```", re.MULTILINE | re.DOTALL)


def prose(page):
    return FENCED.sub("", page.read_text())


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    return re.findall(r'(?:\]\(|src=")(?!https?:)([^)"]+)', prose(page))


def broken_links(page):
    def works(link):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        return target.exists() and (not anchor or anchor in anchors(target))

    return [link for link in links(page) if not works(link)]


def missing_files(page, names):
    """Of paths in the checkout or in the package, and of sources that go by their name alone."""

    def exists(word):
        folder, slash, _ = word.partition("/")
        if slash and folder in FOLDERS:
            return (ROOT / word).exists()
        if slash and folder.startswith("_"):
            return (ROOT / "model" / "lamafd" / word).exists()
        if re.fullmatch(r"lamafd_\w+", word):
            return f"{word}.sv" in names
        return word in names or not re.fullmatch(r"\w+\.(py|sv|hpp|cpp)(\.j2)?", word)

    code = " ".join(re.findall(r"`([^`]+)`", prose(page)))
    return [word for word in code.split() if "<" not in word and not exists(word)]


@pytest.fixture(scope="module")
def source_names(tmp_path_factory):
    generated = tmp_path_factory.mktemp("generated")
    write_rtl(Design.load("tiny"), generated / "rtl")
    write_hls(Design.load("tiny"), generated / "hls")
    folders = [generated, *(ROOT / name for name in FOLDERS)]
    return {path.name for folder in folders for path in folder.rglob("*")}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_named_files_exist(page, source_names):
    assert not broken_links(page)
    assert not missing_files(page, source_names)


def test_a_broken_link_and_a_missing_file_are_seen(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# L-MMSE's `gain`\n[a](#l-mmses-gain) [b](#gone) [c](gone.md) [d](page.md#gone)\n"
        "`python tests/gone.py` `_spec/gone.py` `_spec/design.py` `gone.sv` `lamafd_gone` `a.sv`"
    )
    assert broken_links(page) == ["#gone", "gone.md", "page.md#gone"]
    missing = ["tests/gone.py", "_spec/gone.py", "gone.sv", "lamafd_gone"]
    assert missing_files(page, {"a.sv"}) == missing


def test_the_readme_lists_every_page():
    listed = [re.search(r"\((.*)\)", row[1])[1] for row in table(README, "you want to")]
    assert sorted(ROOT / name for name in listed) == PAGES[1:]


def test_pages_that_the_sources_name_exist():
    sources = (path for name in FOLDERS for path in (ROOT / name).rglob("*"))
    texts = (path.read_text() for path in sources if path.suffix in SOURCE_SUFFIXES)
    named = {name for text in texts for name in re.findall(r"\bdocs/([\w-]+\.md)", text)}
    assert "links.md" in named
    assert named <= {page.name for page in PAGES}


def test_every_signal_has_its_row_with_the_default_format_and_its_flag():
    rows = {
        name: (fmt, flag == "yes") for name, fmt, flag, _ in table(DOCS / "formats.md", "signal")
    }
    compact = [Design(link="compact", architecture=name) for name in ("pd", "fd")]
    formats = {}
    for design in (Design(input="grid"), Design(equalizer="lama-lmmse"), *compact):
        formats |= design.resolved().formats
    assert rows == {f"`{name}`": (formats[name], SIGNALS[name].flagged) for name in formats}
    assert set(formats) == set(SIGNALS)
