"""What the notebooks and the Snakefile use to build the paper. It needs the `workflow` extra, and is not public."""

import sys

# jsonschema, which Jupyter also loads, would spend two seconds a job building this optional parser of web addresses.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
