"""Where each scale's products go, relative to the project's root."""

import hashlib
from pathlib import Path


class Layout:
    """Smoke builds stay under build/, and full-scale figures and tables sit in a folder of their own."""

    def __init__(self, scale: str) -> None:
        self.build = f"build/{scale}"
        root = f"{self.build}/" if scale == "smoke" else ""
        part = "/full" if scale == "full" else ""
        self.results = f"{root}data/results/{scale}"
        self.figures = f"{root}figures{part}"
        self.tables = f"{root}paper/tables{part}"
        self.notebooks = "notebooks/rendered" if scale == "standard" else f"{self.build}/notebooks"
        self.paper = f"{root}paper/paper{'-full' if scale == 'full' else ''}.pdf"


def code_digest(*parts: str) -> str:
    """Hash these files or folders of the project, or all its code."""
    package = Path(__file__).parents[1]
    digest = hashlib.sha256()
    for part in parts or ("compendium", "workflow"):
        for path in sorted([package / part, *(package / part).rglob("*")]):
            if path.suffix in (".py", ".csv", ".html", ".yaml"):
                digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
