"""The directives ``term-index`` and ``result-index``, which fill the book's index.

A chapter is listed under a term if it links to that term in the glossary, and is in bold if the
glossary points back to it. So the index needs no marks of its own in the chapters.
"""

from collections import defaultdict
from collections.abc import Iterator

from docutils import nodes
from plain_links import fragment_of, links
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.docutils import SphinxDirective
from sphinx.util.nodes import make_refnode


class Pending(nodes.General, nodes.Element):
    """An index that cannot be written until every page has been read."""


class Index(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        return [Pending(kind=self.name)]


def section_of(node: nodes.Element) -> str:
    while not isinstance(node, nodes.section):
        node = node.parent
    return node["ids"][0]


def note_links(app: Sphinx, tree: nodes.document) -> None:
    """Keep the first use of each term, in the page's metadata, which Sphinx clears with it."""
    uses, explained = {}, {}
    for link, page, term in links(tree):
        if page == app.config.book_index_glossary:
            uses.setdefault(term, section_of(link))
    for entry in tree.findall(nodes.definition_list_item):
        explained[entry[0].astext()] = [
            link["reftarget"] for link in entry.findall(pending_xref)
        ]
    app.env.metadata[app.env.docname].update(uses=uses, explained=explained)


def number(env: BuildEnvironment, page: str) -> int:
    """Of a chapter; 0 for the first page and the reference."""
    return (env.toc_secnumbers.get(page, {}).get("") or [0])[0]


def chapter_link(
    app: Sphinx, here: str, page: str, anchor: str, text: nodes.Node
) -> nodes.Node:
    return make_refnode(
        app.builder, here, page, anchor, text, app.env.titles[page].astext()
    )


def terms(app: Sphinx, here: str) -> Iterator[tuple[str, list[nodes.Node]]]:
    env, used = app.env, defaultdict(dict)
    for page, metadata in env.metadata.items():
        for term, section in metadata.get("uses", {}).items():
            used[term][page] = section
    for term, homes in env.metadata[app.config.book_index_glossary]["explained"].items():
        places = dict.fromkeys(homes, "") | used[fragment_of(term)]
        found = []
        for chapter, page in sorted((number(env, page), page) for page in places):
            if chapter:
                text = (nodes.strong if page in homes else nodes.inline)(
                    text=str(chapter)
                )
                found.append(chapter_link(app, here, page, places[page], text))
        yield term, found


def results(app: Sphinx, here: str) -> Iterator[tuple[str, list[nodes.Node]]]:
    for page in filter(lambda page: number(app.env, page), app.env.found_docs):
        text = str(number(app.env, page))
        for box in app.env.get_doctree(page).findall(nodes.Admonition):
            if box.get("label") in getattr(app.env, "proof_list", {}):
                link = chapter_link(
                    app, here, page, box["label"], nodes.inline(text=text)
                )
                yield box["title"].strip(" ()"), [link]


def sort_key(name: str) -> str:
    return name.lower().removeprefix("the ").removeprefix("a ")


def write_index(app: Sphinx, tree: nodes.document, here: str) -> None:
    for pending in list(tree.findall(Pending)):
        entries = (terms if pending["kind"] == "term-index" else results)(app, here)
        index = nodes.container(classes=["book-index"])
        for name, places in sorted(entries, key=lambda entry: sort_key(entry[0])):
            if places:
                index += (line := nodes.paragraph(text=name))
                for place in places:
                    line.extend([nodes.Text(", "), place])
        pending.replace_self(index)


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_config_value("book_index_glossary", "", "env")
    app.add_directive("term-index", Index)
    app.add_directive("result-index", Index)
    app.connect("doctree-read", note_links)
    app.connect("doctree-resolved", write_index)
    return {"parallel_read_safe": True}
