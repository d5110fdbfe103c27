"""Makes the pictures of the README and the manual from a real build.

    python docs/images/make_images.py

Needs `pdftoppm`, from Poppler, and Chromium.
"""

import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from rich.console import Console
from rich.terminal_theme import DIMMED_MONOKAI
from rich.text import Text

IMAGES = Path(__file__).resolve().parent
SPECS = IMAGES.parents[1] / "specs"
TERMINAL_SPEC = "nsfnet"
REPORT_SPEC = "coronet"
YEARS_SPEC = "five-years"
PAGES = {"page-one": 1, "maps": 2}
COLUMNS = 80
EXPLORER_ADDRESS = "link=Denver--Omaha"
TUTORIAL_ADDRESS = "group=Stockholm%20west&cut-group=Stockholm%20west"


def build(stem: str, folder: str) -> str:
    """What the command prints on a colour terminal. Its files go to `folder`/out."""
    command = [sys.executable, "-m", "tplan", "build", str(SPECS / f"{stem}.json")]
    terminal = {"FORCE_COLOR": "1", "TERM": "xterm", "NO_COLOR": "", "COLUMNS": str(COLUMNS)}
    environment = {**os.environ, **terminal, "PYTHONUTF8": "1"}
    run = subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=False)
    if run.returncode:
        sys.exit(run.stderr.decode())
    return run.stdout.decode()


def terminal_picture(command: str, output: str) -> str:
    console = Console(file=io.StringIO(), width=COLUMNS, record=True)
    console.print(Text(f"$ {command}\n", "bold"))
    console.print(Text.from_ansi(output.rstrip()))
    svg = console.export_svg(title="tplan", theme=DIMMED_MONOKAI, unique_id="tplan")
    # rich would load a web font, which forges block in pictures.
    return re.sub(r"@font-face \{.*?\}\s*", "", svg, flags=re.DOTALL)


def explorer_picture(page: Path, address: str, name: str) -> None:
    from support.browser import Explorer, chromium

    with chromium() as browser:
        tab = Explorer(browser)
        tab.open(page, address)
        tab.page.screenshot(path=IMAGES / f"{name}.png")


def page_picture(pdf: Path, page: int, name: str, *options: str) -> None:
    options += ("-png", "-r", "110", "-f", str(page), "-singlefile")
    subprocess.run(["pdftoppm", *options, pdf, IMAGES / name], check=True)


def tutorial_pictures(folder: Path) -> None:
    from support.tutorial import follow_tutorial

    follow_tutorial(folder)
    page_picture(folder / "out" / "north.pdf", 1, "tutorial-page-one")
    page_picture(folder / "out" / "north.sweep.pdf", 1, "tutorial-sweep", "-H", "705")
    explorer_picture(folder / "out" / "north.html", TUTORIAL_ADDRESS, "tutorial-cut")


def main() -> None:
    if not shutil.which("pdftoppm"):
        sys.exit("pdftoppm is not installed. It is part of Poppler (poppler-utils on Debian).")
    sys.path.append(str(IMAGES.parents[1] / "tests"))
    with tempfile.TemporaryDirectory() as folder:
        output = build(TERMINAL_SPEC, folder)
        picture = terminal_picture(f"tplan build specs/{TERMINAL_SPEC}.json", output)
        (IMAGES / "terminal.svg").write_text(picture, encoding="utf-8")
        build(REPORT_SPEC, folder)
        pdf = Path(folder, "out", f"{REPORT_SPEC}.pdf")
        for name, page in PAGES.items():
            page_picture(pdf, page, name)
        explorer_picture(pdf.with_suffix(".html"), EXPLORER_ADDRESS, "explorer")
        build(YEARS_SPEC, folder)
        page_picture(Path(folder, "out", f"{YEARS_SPEC}.pdf"), 1, YEARS_SPEC)
        tutorial_pictures(Path(folder, "tutorial"))


if __name__ == "__main__":
    main()
