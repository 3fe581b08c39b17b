"""Sphinx's settings. `scripts/build_site.py` gathers the pages."""

import base64
import hashlib
from pathlib import Path

import nbformat
from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

project = "compendium"
copyright = "The compendium project"
html_title = "Selective reporting in meta-analysis"
html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["book.css"]
exclude_patterns = [".doctrees"]
html_show_sourcelink = False
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinxcontrib.bibtex"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"
nb_code_prompt_show = "Show the code"
nb_code_prompt_hide = "Hide the code"
autodoc_typehints = "none"
default_role = "literal"
bibtex_bibfiles = ["paper/references.bib"]
bibtex_default_style = "plain"
html_math_renderer = "mathml"


def _inline(translator: HTML5Translator, node: nodes.math) -> None:
    translator.body.append(convert(node.astext()))
    raise nodes.SkipNode


def _displayed(translator: HTML5Translator, node: nodes.math_block) -> None:
    translator.body.append(f'<div class="equation">{convert(node.astext(), display="block")}</div>')
    raise nodes.SkipNode


def _describe_figures(app: Sphinx, page: nodes.document) -> None:
    """MyST-NB drops a picture's alternative text, and names its file by its hash. Put the text back."""
    source = Path(app.env.doc2path(app.env.docname))
    if source.suffix != ".ipynb":
        return
    descriptions = {
        hashlib.sha256(base64.b64decode(output.data["image/png"])).hexdigest(): output.metadata["image/png"]["alt"]
        for cell in nbformat.read(source, as_version=4).cells
        for output in cell.get("outputs", [])
        if "alt" in output.get("metadata", {}).get("image/png", {})
    }
    for image in page.findall(nodes.image):
        if description := descriptions.get(Path(image["uri"]).stem):
            image["alt"] = description


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", _describe_figures)
    # Browsers draw MathML themselves, so equations need no script and no network.
    app.add_html_math_renderer("mathml", (_inline, None), (_displayed, None))
