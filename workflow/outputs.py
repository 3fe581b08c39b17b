"""What a notebook reads from the build and leaves for the paper."""

import io
import json
import os
from pathlib import Path
from typing import Any

import matplotlib
import pandas as pd
from IPython.display import Image, display
from matplotlib import pyplot
from matplotlib.figure import Figure

from compendium import style
from compendium.methods.catalogue import LABELS

from .labels import for_readers
from .layout import Layout
from .tables import as_text, write_table


class Outputs:
    """Show a notebook's figures, tables and findings, and under Snakemake save them for the paper."""

    def __init__(self, scale: str) -> None:
        self.root = next(folder for folder in (Path.cwd(), *Path.cwd().parents) if (folder / "Snakefile").exists())
        self._results = self.root / Layout(scale).results
        staging = os.environ.get("COMPENDIUM_WRITE", "")
        self._saves = bool(staging)
        self._figures = Path(staging) / "figures"
        self._tables = Path(staging) / "tables"
        self._facts: dict[str, str] = {}
        if self._saves:
            self._figures.mkdir(exist_ok=True)
            self._tables.mkdir(exist_ok=True)
            self.facts()
        matplotlib.rcParams.update(
            style.RC | {"font.size": 8, "axes.titlesize": 8, "pdf.fonttype": 42, "text.hinting": "none"}
        )

    def results(self, study: str) -> pd.DataFrame:
        return pd.read_csv(self._results / f"{study}.csv.gz")

    def record(self, study: str) -> dict[str, Any]:
        """How a result table was made: its seed, design and replications."""
        return json.loads((self._results / f"{study}.json").read_text(encoding="utf-8"))

    def effort(self, study: str, shown: pd.DataFrame | None = None) -> str:
        """The line that goes with a simulated table or figure. It counts the conditions in the rows `shown`."""
        record = self.record(study)
        conditions = record["conditions"] if shown is None else len(shown.drop_duplicates(list(record["grids"][0])))
        text = f"{conditions:,} conditions of {record['replications']:,} replications each"
        return text + (", with stand-in sample sizes" if record["stand_in_sizes"] else "")

    def published(self, name: str) -> pd.DataFrame:
        return pd.read_csv(self.root / "data" / "published" / name)

    def figure(self, figure: Figure, name: str, png: bool = False) -> None:
        picture = io.BytesIO()
        figure.savefig(picture, format="png", dpi=130, metadata={"Software": None})
        if self._saves:
            figure.set_layout_engine("none")  # it is laid out already
            figure.savefig(
                self._figures / f"{name}.pdf", metadata=dict.fromkeys(("CreationDate", "Creator", "Producer"))
            )
            if png:
                (self._figures / f"{name}.png").write_bytes(picture.getvalue())
        self.facts(**{f"figure {name}": "saved"})
        pyplot.close(figure)
        display(Image(picture.getvalue()))

    def table(self, frame: pd.DataFrame, name: str, digits: int = 3, *, study: str | None = None) -> None:
        """A table made from a `study` gets a column with its replications for each condition."""
        text = as_text(frame.assign(replications=self.record(study)["replications"]) if study else frame, digits)
        if "method" in text:
            text["method"] = text["method"].replace(LABELS)
        text = text.map(for_readers).rename(columns=for_readers)
        if self._saves:
            write_table(text, self._tables / name)
        self.facts(**{f"table {name}": "saved"})
        # nbval compares the plain text, so that holds every cell.
        display({"text/plain": text.to_string(index=False), "text/html": text.to_html(index=False, border=0)}, raw=True)

    def facts(self, **facts: object) -> None:
        """Values for the paper to quote."""
        self._facts |= {name: str(value) for name, value in facts.items()}
        if self._saves:
            text = json.dumps(self._facts, indent=1, ensure_ascii=False)
            (self._tables / "facts.json").write_text(text + "\n", encoding="utf-8")

    def finding(self, name: str, text: str) -> None:
        """A sentence with computed numbers: shown here, and quoted in the paper."""
        self.facts(**{name: text})
        display({"text/plain": text, "text/markdown": "> " + text.replace("*", r"\*")}, raw=True)
