"""Turn ordinary Markdown links into references to terms, cited works, results and exercises.

Roles such as ``{term}`` show as raw text in JupyterLab and on a repository page, whereas
``[vertices](../7-reference/5-glossary.md#vertex)`` reads well everywhere. A fragment that is
not known here is left to MyST, which warns of it.
"""

from collections.abc import Iterator
from typing import Any

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util.nodes import make_refnode
from sphinxcontrib.bibtex.citation_target import parse_citation_targets
from sphinxcontrib.bibtex.roles import CitationRef


def links(tree: nodes.document) -> Iterator[tuple[pending_xref, str, str]]:
    """Each unresolved Markdown link with a fragment, its page and that fragment."""
    for link in list(tree.findall(pending_xref)):
        if link["reftype"] != "myst":
            continue
        if link["refdomain"] != "doc":
            yield link, link["refdoc"], link["reftarget"]
        elif link["reftargetid"]:
            yield link, link["reftarget"], link["reftargetid"]


def fragment_of(term: str) -> str:
    """What follows the # in a link to this term of the glossary."""
    return "-".join(term.lower().split())


def targets(env: BuildEnvironment) -> Iterator[tuple[str, str, str, str]]:
    """The page, fragment, HTML id and CSS class of all that a link may point to."""
    for name, _, kind, page, anchor, _ in env.get_domain("std").get_objects():
        if kind == "term":
            yield page, fragment_of(name), anchor, "std-term"
    for work in env.domaindata["cite"]["citations"]:
        yield work.bibliography_key.docname, work.key, work.citation_id, "cited-work"
    for label, result in getattr(env, "proof_list", {}).items():
        yield result["docname"], label, label, "std-ref"
    for label, exercise in getattr(env, "sphinx_exercise_registry", {}).items():
        yield exercise["docname"], label, exercise["node"]["ids"][0], "std-ref"


def note_citations(app: Sphinx, tree: nodes.document) -> None:
    """Count a link as a citation, since the bibliography lists only what is cited."""
    cite = app.env.domaindata["cite"]
    for link, page, key in links(tree):
        if page == app.config.plain_links_bibliography:
            cited = list(parse_citation_targets(key))
            ref = CitationRef(tree.set_id(link), app.env.docname, link.line or 0, cited)
            cite["citation_refs"].append(ref)


class ResolveLinks(SphinxPostTransform):
    default_priority = 8  # just before MyST's own resolver

    def run(self, **_: Any) -> None:
        known = {(page, fragment): rest for page, fragment, *rest in targets(self.env)}
        for link, page, fragment in links(self.document):
            if (page, fragment) in known and link["refexplicit"]:
                anchor, style = known[page, fragment]
                text = nodes.inline("", "", *link[0].children, classes=["xref", style])
                link.replace_self(
                    make_refnode(self.app.builder, link["refdoc"], page, anchor, text)
                )


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_config_value("plain_links_bibliography", "", "env")
    app.connect("doctree-read", note_citations)
    app.add_post_transform(ResolveLinks)
    return {"parallel_read_safe": True}
