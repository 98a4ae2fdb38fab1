"""The built book in a real browser."""

import functools
import re
from pathlib import Path
from urllib.parse import unquote, urldefrag, urlparse

import pytest
from playwright.sync_api import expect

from tests.book.conftest import HTML

ROOT = Path(__file__).parents[2]
PAGES = re.findall(r"(?:root|file): (\S+)", (ROOT / "_toc.yml").read_text())
# A box hides what overflows it, so the width of the page would not tell.
CLIPPED_FORMULAS = """[...document.querySelectorAll("article .admonition .math")]
    .filter(m => m.getBoundingClientRect().right > innerWidth).map(m => m.textContent)"""
SCROLLING_FORMULAS = """[...document.querySelectorAll("article div.math")]
    .filter(m => m.querySelector("mjx-math").offsetWidth > m.clientWidth)"""
# sphinx-proof does not notice a label that is also the address of a heading.
SHARED_LABELS = """[...document.querySelectorAll("div.proof:not(#proof)")].map(box => box.id)
    .filter(id => document.querySelectorAll(`[id="${id}"]`).length > 1)"""


@functools.cache
def anchors(path):
    return set(re.findall(r'id="([^"]+)"', path.read_text(encoding="utf-8")))


@pytest.mark.parametrize("name", PAGES)
def test_page(page, name):
    page.goto(f"{name}.html")
    expect(page.locator("article .math:not(:has(mjx-container))")).to_have_count(0, timeout=30_000)
    assert page.locator("mjx-merror, mjx-mtext[style*='red']").count() == 0
    assert page.evaluate("[...document.images].filter(i => !i.naturalWidth).map(i => i.src)") == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert page.evaluate(CLIPPED_FORMULAS) == []
    page.wait_for_function(f"{SCROLLING_FORMULAS}.length == 0")  # once fit.js has shrunk them
    assert page.evaluate(SHARED_LABELS) == []
    assert page.locator(".output.stderr, .output.traceback").count() == 0
    assert not any("Warning" in text for text in page.locator(".cell_output").all_text_contents())
    for link in page.evaluate("[...document.querySelectorAll('a[href]')].map(a => a.href)"):
        address, anchor = urldefrag(link)
        if urlparse(address).hostname == "127.0.0.1":
            target = HTML / unquote(urlparse(address).path).lstrip("/")
            assert target.exists(), link
            assert not anchor or unquote(anchor) in anchors(target), link


def test_search(page):
    page.goto("search.html?q=Gray+code")
    expect(page.locator("ul.search a[href*='gray-codes.html']").first).to_be_visible(timeout=30_000)


def test_the_way_through_the_book(page):
    page.set_viewport_size({"width": 1280, "height": 800})
    page.goto("index.html", wait_until="commit")
    page.wait_for_url(f"**/{PAGES[0]}.html")
    expect(page.locator("a.left-prev")).to_have_count(0)
    page.locator("a.right-next").click()
    page.wait_for_url(f"**/{PAGES[1]}.html")
    listed = page.locator(".bd-docs-nav a.reference").evaluate_all(
        "all => all.map(a => a.pathname)"
    )
    assert listed == [f"/{name}.html" for name in PAGES]
    page.locator(".bd-sidebar-primary a.logo").click()
    page.wait_for_url(f"**/{PAGES[0]}.html")


@pytest.mark.parametrize(
    ("button", "opened"),
    [
        (".primary-toggle", ".bd-docs-nav"),
        (".secondary-toggle", ".page-toc a.nav-link >> nth=0"),
        (".search-button__button", "input[type=search]"),
    ],
)
def test_menus_open_on_a_phone(page, button, opened):
    page.goto(f"{PAGES[0]}.html")
    expect(page.locator(opened)).not_to_be_in_viewport()
    page.locator(f".bd-header-article {button}").click()
    expect(page.locator(opened)).to_be_in_viewport()


@pytest.mark.parametrize(
    ("entry", "link", "address"),
    [
        ("Gray code,", "a:has(strong)", "2-gray-codes.html"),
        ("Gray code,", "a[title^='Jumps']", "01-jumps.html#the-other-formulations"),
        ("The hull of a product,", "a", "07-products.html#mccormick-hull"),
    ],
)
def test_the_index_leads_to_the_place(page, entry, link, address):
    page.goto("book/7-reference/8-index.html")
    found = page.locator(".book-index p", has_text=re.compile(f"^{entry}")).locator(link)
    chapter = found.inner_text()
    found.click()
    page.wait_for_url(f"**/{address}*")
    expect(page.locator("article h1 .section-number")).to_have_text(f"{chapter}.")
