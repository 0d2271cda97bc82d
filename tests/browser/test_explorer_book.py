"""Every explorer in the built book agrees with Python, at its start and at each slider's ends."""

from pathlib import Path

import pytest
from explorer_checks import check_explorer, offline_page  # noqa: F401

ROOT = Path(__file__).parents[2]
# The class of an explorer, as a notebook's JSON spells it.
MARK = r"class=\"seir-explorer\""
STORED = {
    path.relative_to(ROOT).with_suffix("").as_posix(): count
    for path in sorted([*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("book/*.ipynb")])
    if (count := path.read_text(encoding="utf-8").count(MARK))
}


def test_no_page_with_an_explorer_is_left_out(built_book):
    pages = {
        path.relative_to(built_book).with_suffix("").as_posix()
        for path in built_book.rglob("*.html")
        if 'class="seir-explorer"' in path.read_text(encoding="utf-8")
    }
    assert pages and pages == set(STORED)


@pytest.mark.parametrize("name", STORED)
def test_explorers_agree_with_python(page, built_book, name):
    page.goto((built_book / f"{name}.html").as_uri())
    hosts = page.locator(".seir-explorer").element_handles()
    assert len(hosts) == STORED[name]
    for host in hosts:
        assert check_explorer(host) <= 1e-4
