"""Say how well the standard build agrees with the committed results: compare_with_stored.py OUTPUT.txt STUDY..."""

import json
import sys
from pathlib import Path

import pandas as pd

from workflow.agreement import MARGINS, side_by_side
from workflow.layout import Layout

FRESH, STORED = Path(Layout("standard").results), Path(Layout("full").results)

_RULE = """\
A value (a bias, RMSE, coverage or rejection rate) agrees if the two lie within three joint Monte Carlo SEs, or too
close to matter. A few miss by chance, and more where there are too few replications to estimate an SE well."""
_SHARED_SEED = """\
The two builds share their code and seed, and so some of their samples. Agreement shows only that the code still gives
the stored results, to the precision of this build. For an independent check, see the replication chapter."""


def _record(folder: Path, study: str) -> dict:
    return json.loads((folder / f"{study}.json").read_text(encoding="utf-8"))


def _row(study: str) -> dict[str, str]:
    fresh = pd.read_csv(FRESH / f"{study}.csv.gz")
    row = {"study": study, "replications": f"{_record(FRESH, study)['replications']:,}"}
    if not (STORED / f"{study}.csv.gz").exists():
        return row
    stored = pd.read_csv(STORED / f"{study}.csv.gz").dropna(subset="value")
    row["stored"] = f"{_record(STORED, study)['replications']:,}"
    if set(fresh) != set(stored):
        return row
    cells = side_by_side(fresh[fresh.criterion.isin(list(MARGINS))], stored)
    return row | {"values": f"{len(cells):,}", "agree": f"{cells.agrees.mean():.1%}" if len(cells) else "-"}


def main(output: str, *studies: str) -> None:
    table = pd.DataFrame(map(_row, studies)).fillna("-").to_string(index=False)
    lines = [f"These results beside the stored full-scale ones, in {STORED}/:", table, _RULE]
    stored = [study for study in studies if (STORED / f"{study}.json").exists()]
    if any(_record(FRESH, study)["seed"] == _record(STORED, study)["seed"] for study in stored):
        lines.append(_SHARED_SEED)
    Path(output).write_text("\n".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
