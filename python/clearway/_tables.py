"""Data frames and dicts of columns as CSV text, so that the file parsers read them too."""

import csv
import io
from collections.abc import Iterable
from typing import Any

from ._core import Error


def has_coordinate_titles(source: Any) -> bool:
    """Whether `source` is a data frame or a dict whose columns are to be read by name."""
    get_titles = getattr(source, "keys", list)
    return any(isinstance(title, str) and "x" in title.lower() for title in get_titles())


def format_rows(titles: list[str], rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(titles)
    writer.writerows([None if cell is None else str(cell) for cell in row] for row in rows)
    return text.getvalue()


def format_columns(table: Any, description: str) -> str:
    titles = list(table.keys())
    columns = [list(table[title]) for title in titles]
    if len(set(map(len, columns))) > 1:
        raise Error(f"the columns of {description} differ in length")
    return format_rows(titles, zip(*columns, strict=True))
