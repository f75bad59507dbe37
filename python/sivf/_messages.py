"""What Topics tells its user: the library's messages in Python's terms, progress, and its table in a notebook."""
from __future__ import annotations

import html
import re
import sys
import time
from typing import Sequence

from ._columns import KINDS

PARAMETERS = {"min-size": "size_min", "max-size": "size_max", "add": "n_clusters"}
FLAG = re.compile(
    r"--(language|stop-words|stem|ngrams|char-ngrams|no-numbers|min-df|max-df|weighting|quick|balanced|min-size"
    r"|max-size|add)\b(?: (\d+|none|other|auto|topical|tfidf)\b)?")


def in_python(message: str, columns: Sequence[str] = ()) -> str:
    """Names parameters in place of the command's flags. columns are the names in by."""
    def parameter(flag: re.Match[str]) -> str:
        name, value = PARAMETERS.get(flag[1], flag[1].replace("-", "_")), flag[2]
        return name if value is None else f"{name}={value if value.isdigit() else repr(value)}"

    kind = f"(?:{'|'.join(KINDS)})?"
    names = sorted({re.escape(re.sub(kind + "$", "", name)) for name in columns}, key=len, reverse=True)
    message = re.sub(f"--by ((?:{'|'.join(names) or '$^'}){kind})", lambda by: f"by[{by[1]!r}]", message)
    return FLAG.sub(parameter, message).replace("--by ", "by ")


class ProgressLine:
    """One line on standard error, which shows only once the work has taken a while."""

    PATIENCE, PAUSE = 2.0, 0.5  # seconds

    def __init__(self, verbose: bool | None, texts: int) -> None:
        self.began, self.width = time.monotonic(), 0
        self.due = self.began + (self.PATIENCE if verbose is None else 0 if verbose else float("inf"))
        self.state = f"reading {texts:,} texts, and finding the first clusters"

    def note_iteration(self, _: object, iteration: int, moved: int, objective: float) -> None:
        self.state = f"iteration {iteration}, in which {moved:,} texts moved"

    def show(self) -> None:
        """A notebook puts the line under its cell only if the thread of that cell calls this."""
        now = time.monotonic()
        if now >= self.due:
            line = f"sivf, {now - self.began:.0f} s: {self.state}"
            print("\r" + line.ljust(self.width), end="", file=sys.stderr, flush=True)
            self.due, self.width = now + self.PAUSE, len(line)

    def erase(self) -> None:
        if self.width:
            print("\r" + " " * self.width + "\r", end="", file=sys.stderr, flush=True)


def table_as_html(rows: Sequence[Sequence[object]], caption: str) -> str:
    """The first row is the header. Dollar signs are spelled so that a notebook does not take them for mathematics."""
    def text(value: object) -> str:
        return html.escape(str(value)).replace("$", "<span>$</span>")

    def line(row: Sequence[object], tag: str) -> str:
        cells = (f'<{tag} style="text-align:{"right" if at < 2 else "left"}">{text(cell)}</{tag}>'
                 for at, cell in enumerate(row))
        return f"<tr>{''.join(cells)}</tr>"

    body = "".join(line(row, "td") for row in rows[1:])
    return f"<table><thead>{line(rows[0], 'th')}</thead><tbody>{body}</tbody></table><p>{text(caption)}</p>"
