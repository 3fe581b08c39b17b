"""Gather the site's pages in the repository's own layout, so that their links hold, and run Sphinx on them."""

import shutil
import sys
from pathlib import Path

from sphinx.cmd.build import main as sphinx

import compendium
from workflow.layout import Layout

SOURCE = Path("build/site-source")
SITE = Path("build/site")
CHAPTERS = Layout("full").notebooks
FILES = (
    "README.md",
    "LICENSE",
    "CITATION.cff",
    "notebooks/README.md",
    "data/README.md",
    "compendium/data/README.md",
    "paper/paper-full.pdf",
    "paper/references.bib",
    "paper/tables/full/replication/runs.csv",
)


def main() -> int:
    for folder in (SOURCE, SITE):
        shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree("workflow/site", SOURCE)
    shutil.copytree("docs", SOURCE / "docs")
    shutil.copytree(CHAPTERS, SOURCE / CHAPTERS, ignore=shutil.ignore_patterns(".*"))
    for name in FILES:
        (SOURCE / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(name, SOURCE / name)
    analysis = compendium.analyze(compendium.load_example("lehmann2018"), "study")
    (SOURCE / "report.html").write_text(analysis.to_html("red and attractiveness"), encoding="utf-8")
    # Any warning, such as one about a broken link, fails the build.
    return sphinx(["--fail-on-warning", "--quiet", "--doctree-dir", str(SOURCE / ".doctrees"), str(SOURCE), str(SITE)])


if __name__ == "__main__":
    sys.exit(main())
