"""Builds the paper, and puts the same figures into the docs.

In a page, the text between `<!--name-->` and `<!--/-->` is the number or the table of that name.
"""

import json
import re
from pathlib import Path

import typst

from .figures import draw
from .host import BUILD, ROOT, Json
from .results import Results, Table

FIELD = re.compile(r"(<!--([\w -]+)-->).*?(<!--/-->)", re.DOTALL)


def markdown(table: Table) -> str:
    rows = [table[0], ["---"] * len(table[0]), *table[1:]]
    return "\n\n" + "".join(f"| {' | '.join(row)} |\n" for row in rows) + "\n"


def filled(page: Path, results: Results) -> str:
    def fill(field: re.Match[str]) -> str:
        kind, _, name = field[2].partition(" ")
        value = markdown(results.tables[name]) if kind == "table" else results.numbers[field[2]]
        return f"{field[1]}{value}{field[3]}"

    return FIELD.sub(fill, page.read_text())


def publish(files: dict[str, Json], *, is_quick: bool, only_checks: bool) -> None:
    results = Results(files)
    folder = BUILD / "quick" if is_quick else BUILD
    folder.mkdir(parents=True, exist_ok=True)
    draw(results, folder)
    (folder / "results.json").write_text(
        json.dumps({"numbers": results.numbers, "tables": results.tables})
    )
    pdf = folder / "bezam.pdf"
    inputs = {"build": f"/{folder.relative_to(ROOT)}"}
    pdf.write_bytes(
        typst.compile(
            str(ROOT / "paper" / "paper.typ"),
            root=str(ROOT),
            sys_inputs=inputs,
            ignore_system_fonts=True,
        )
    )
    print(f"the paper is {pdf}")

    pages = [] if is_quick else [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    stale = [page for page in pages if filled(page, results) != page.read_text()]
    if stale and only_checks:
        raise SystemExit(f"{stale[0]} differs from the data; run paper/run --from-data")
    for page in stale:
        page.write_text(filled(page, results))
