"""What a notebook shows, and leaves for the paper."""

import base64
import html
import io
import json
import math
import numbers
import os
from collections.abc import Mapping
from pathlib import Path

import matplotlib
import pandas as pd
from IPython.display import display
from matplotlib import pyplot
from matplotlib.figure import Figure

from compendium.analysis import style

from ..layout import ROOT
from . import changed_runs
from .labels import METHOD_LABELS, for_readers
from .stored import read_record
from .tables import as_text, write_table
from .wording import count


def _say(markdown: str) -> None:
    display({"text/plain": markdown, "text/markdown": markdown}, raw=True)


def _show(text: pd.DataFrame) -> None:
    # nbval compares the plain text, so that holds every cell.
    display({"text/plain": text.to_string(index=False), "text/html": text.to_html(index=False, border=0)}, raw=True)


class Outputs:
    """Show a notebook's figures and tables. Under Snakemake, save them and its facts."""

    def __init__(self, scale: str) -> None:
        self.root = ROOT
        self.is_committed_run = True
        self._scale = scale
        staging = os.environ.get("COMPENDIUM_WRITE", "")
        self._saves = bool(staging)
        self._figures = Path(staging) / "figures"
        self._tables = Path(staging) / "tables"
        self._facts: dict[str, object] = {}
        self._shown: dict[str, list[str]] = {"figure": [], "table": []}
        if self._saves:
            self._figures.mkdir(exist_ok=True)
            self._tables.mkdir(exist_ok=True)
            self.facts()
        matplotlib.rcParams.update(
            style.RC | {"font.size": 8, "axes.titlesize": 8, "pdf.fonttype": 42, "text.hinting": "none"}
        )

    def note_changes(self, chapter: str, variables: Mapping[str, object]) -> None:
        """Say so if a reader has changed the chapter's parameters. A build writes the text for the values it uses."""
        changes = [] if self._saves else changed_runs.changes(chapter, variables)
        self.is_committed_run = not changes
        if changes:
            _say(changed_runs.notice(changes))

    def effort(self, study: str, shown: pd.DataFrame | None = None) -> str:
        """The line that goes with a simulated table or figure. It counts the conditions in the rows `shown`."""
        record = read_record(study, self._scale)
        conditions = record["conditions"] if shown is None else len(shown.drop_duplicates(list(record["grids"][0])))
        text = f"{count(conditions, 'condition')} of {count(record['replications'], 'replication')}"
        text += " each" if conditions > 1 else ""
        return text + (", with stand-in sample sizes" if record["stand_in_sizes"] else "")

    def figure(self, figure: Figure, name: str, png: bool = False, *, caption: str, alt: str) -> None:
        """Show a numbered figure. `caption` says what is drawn, and `alt` what a reader who could see it would see."""
        picture = io.BytesIO()
        figure.savefig(picture, format="png", dpi=130, metadata={"Software": None})
        if self._saves:
            figure.set_layout_engine("none")  # it is laid out already
            figure.savefig(
                self._figures / f"{name}.pdf", metadata=dict.fromkeys(("CreationDate", "Creator", "Producer"))
            )
            if png:
                (self._figures / f"{name}.png").write_bytes(picture.getvalue())
        pyplot.close(figure)
        # nbval skips the picture, but compares the plain text.
        image = {"image/png": base64.b64encode(picture.getvalue()).decode(), "text/plain": alt}
        display(image, metadata={"image/png": {"alt": alt}}, raw=True)
        self._caption("figure", name, caption)

    def table(self, frame: pd.DataFrame, name: str, digits: int = 3, *, caption: str, study: str | None = None) -> None:
        """Show a numbered table. If it is made from a `study`, its caption and its file give the replications."""
        text = as_text(frame, digits)
        if "method" in text:
            text["method"] = text["method"].replace(METHOD_LABELS)
        text = text.map(for_readers).rename(columns=for_readers)
        saved = text
        if study:
            replications = read_record(study, self._scale)["replications"]
            caption += f" Each condition has {count(replications, 'replication')}."
            saved = text.assign(replications=str(replications))
        if self._saves:
            write_table(saved, self._tables / name)
        self._caption("table", name, caption)
        _show(text)

    def facts(self, **facts: object) -> None:
        """Save numbers for the chapter's text and the paper, to eight digits. Infinity and NaN become null."""
        for name, value in facts.items():
            if isinstance(value, numbers.Integral):
                self._facts[name] = int(value)
            elif isinstance(value, numbers.Real):
                self._facts[name] = float(f"{value:.8g}") if math.isfinite(value) else None
            else:
                self._facts[name] = str(value)
        if self._saves:
            text = json.dumps(self._facts, indent=1, ensure_ascii=False)
            (self._tables / "facts.json").write_text(text + "\n", encoding="utf-8")

    def check_quotations(self, quotations: dict[str, str]) -> None:
        """The committed run must give the numbers that the build put in its text. Any other shows how it differs."""
        changed = changed_runs.changed_numbers(quotations, self._facts)
        if self.is_committed_run:
            assert changed.empty, f"The code no longer gives the text's numbers:\n{changed.to_string(index=False)}"
        elif changed.empty:
            _say("**Your changes moved no number in the text.** Look for their effect in the figures and tables.")
        else:
            _say("**These numbers in the text are not those of your run.**")
            _show(changed)

    def _caption(self, kind: str, name: str, caption: str) -> None:
        """Numbers go by name, so a cell that is run again keeps its number."""
        names = self._shown[kind]
        if name not in names:
            names.append(name)
        number = names.index(name) + 1
        self.facts(**{f"{kind} {name}": number})  # tells the paper that the file exists
        label = f"{kind.capitalize()} {number}."
        markup = f'<p class="book-caption"><strong>{label}</strong> {html.escape(caption, quote=False)}</p>'
        display({"text/plain": f"{label} {caption}", "text/html": markup}, raw=True)
