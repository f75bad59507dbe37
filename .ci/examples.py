"""Runs the examples of the README and the manual, in order. Run it in a checkout that may be written to.

A fenced block of sh, go or python is an example. A page's Python blocks build on each other.
An HTML comment on the line before a block may say:

    CI skips this: REASON
    CI runs this with "OLD" as "NEW".
    CI runs this, and checks the output below.    (in the next block, which is text)
"""
import re
import subprocess
import sys
import tempfile
from pathlib import Path

BLOCK = re.compile(r"^(?:<!-- ([^\n]*) -->\n)?```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def run(language: str, code: str) -> str:
    """Returns what an example prints, and stops if it fails."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, f"example.{language}")
        file.write_text(code)
        command = {"sh": ["bash", "-euo", "pipefail"], "go": ["go", "run"], "python": [sys.executable]}[language]
        done = subprocess.run([*command, str(file)], capture_output=True, text=True, stdin=subprocess.DEVNULL)
    if done.returncode:
        sys.exit(f"This example failed:\n{code}\n{done.stdout}{done.stderr}")
    return done.stdout


def run_page(page: Path) -> int:
    blocks, python, count = BLOCK.findall(page.read_text()), "", 0
    for at, (comment, language, code) in enumerate(blocks):
        if language == "text" or comment.startswith("CI skips"):
            continue
        for old, new in re.findall(r'"(.*?)" as "(.*?)"', comment):
            if old not in code:
                sys.exit(f"{page}: there is no {old!r} to replace in\n{code}")
            code = code.replace(old, new)
        print(f"{page}: {code.splitlines()[0]}", flush=True)
        if language == "python":
            code = python = python + code
        printed, count = run(language, code), count + 1
        if "checks the output" in comment and printed != blocks[at + 1][2]:
            sys.exit(f"{page} says that an example prints\n{blocks[at + 1][2]}but it printed\n{printed}")
    return count


def check_links(page: Path) -> None:
    """Stops at a link to a file or a heading that is not there."""
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE) if anchor and target.exists() else []
        anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
        if not target.exists() or anchor and anchor not in anchors:
            sys.exit(f"{page} links to {path}#{anchor}, which is not there.")


if __name__ == "__main__":
    pages = [Path("README.md"), *sorted(Path("docs").glob("*.md"))]
    for each in pages:
        check_links(each)
    print(sum(map(run_page, pages)), "examples ran.")
