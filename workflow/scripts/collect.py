"""Join a study's shards: collect.py TABLE.csv.gz RECORD.json SETTINGS_AS_JSON SHARD...

The table is the same byte for byte however the study was split.
"""

import json
import sys
from pathlib import Path

import pandas as pd


def rounded(table: pd.DataFrame) -> pd.DataFrame:
    """With the digits that are stored, as text."""
    digits = {"value": table.value.map("{:.5g}".format), "mcse": table.mcse.map("{:.3g}".format)}
    return table.assign(**digits).replace("nan", "")


def main(table_path: str, record_path: str, settings: str, *shards: str) -> None:
    parts = [pd.read_pickle(shard) for shard in shards]
    table = pd.concat([part for part in parts if len(part)]).sort_values("place", kind="stable")
    record = {"format": 1, **json.loads(settings), "conditions": table.place.nunique()}
    if record["scale"] == "full":  # at other scales these would change a committed file at every build
        record["commits"] = sorted({part.attrs["commit"] for part in parts})
        record["cpu_seconds"] = round(sum(part.attrs["cpu_seconds"] for part in parts))
        record["spot_check"] = parts[0].attrs["spot_check"]
    table = rounded(table.drop(columns="place"))
    table.to_csv(table_path, index=False, compression={"method": "gzip", "mtime": 0, "compresslevel": 6})
    Path(record_path).write_text(json.dumps(record, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
