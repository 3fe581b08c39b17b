"""Build the article: typeset.py OUTPUT.pdf SCALE FIGURES_FOLDER TABLES_FOLDER."""

import sys

import typst


def main(output: str, scale: str, figures: str, tables: str) -> None:
    inputs = {"scale": scale, "figures": f"/{figures}", "tables": f"/{tables}"}
    typst.compile("paper/paper.typ", output, root=".", sys_inputs=inputs, ignore_system_fonts=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
