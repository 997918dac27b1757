"""Write the tables of results.md from their declarations in schemas/.

Run: python -m docs.results
"""

from pathlib import Path

from schemas.tables import TABLES

PAGE = Path(__file__).with_name("results.md")
START, END = "<!-- Made by `python -m docs.results`, from schemas/. -->\n", "<!-- End. -->\n"


def page() -> str:
    """The page as it should stand."""
    lines = []
    for nightly, title in (
        (True, "Kept for every night"),
        (False, "The latest night, and the logs"),
    ):
        lines += ["", f"## {title}"]
        for name, table in TABLES.items():
            if table.nightly == nightly:
                lines += ["", f"### {name}", "", f"A row for each {table.row}.", ""]
                lines += ["| Column | Meaning |", "|---|---|"]
                lines += [
                    f"| `{key}` | {column.meaning} |" for key, column in table.columns.items()
                ]
    before, rest = PAGE.read_text(encoding="utf-8").split(START)
    return before + START + "\n".join(lines) + "\n\n" + END + rest.split(END)[1]


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
