"""Where each scale's products go, relative to the project's root."""

import hashlib
from pathlib import Path


class Layout:
    """Smoke builds stay under build/, and full-scale figures and tables sit in a folder of their own."""

    def __init__(self, scale: str) -> None:
        self.build = f"build/{scale}"
        root, part = (f"{self.build}/" if scale == "smoke" else ""), ("/full" if scale == "full" else "")
        self.results = f"{root}data/results/{scale}"
        self.figures, self.tables = f"{root}figures{part}", f"{root}paper/tables{part}"
        self.notebooks = "notebooks/rendered" if scale == "standard" else f"{self.build}/notebooks"
        self.paper = f"{root}paper/paper{'-full' if scale == 'full' else ''}.pdf"


def code_digest(*parts: str) -> str:
    """Hash these files or folders of the package, or all of it."""
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    for part in parts or ("",):
        for path in sorted([package / part, *(package / part).rglob("*")]):
            if path.suffix in (".py", ".csv", ".html"):
                digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
