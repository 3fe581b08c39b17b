import json
from pathlib import Path

import pandas as pd
import pytest

import compendium

FOLDER = Path(__file__).parent / "reference"
CASES = json.loads((FOLDER / "cases.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['function']}-{case['input']}")
def test_agrees_with_the_r_packages(case, request):
    name = case["input"]
    data = request.getfixturevalue("ego") if name == "ego-depletion.csv" else pd.read_csv(FOLDER / "inputs" / name)
    table = getattr(compendium, case["function"])(data, **case["arguments"]).to_frame()
    for row, cells in case["expected"].items():
        assert table.loc[row, list(cells)].to_dict() == pytest.approx(
            cells, rel=case["tolerance"], abs=case["tolerance"]
        )
