"""Draws the pictures of docs/gallery.md, from the folders of runs in out/. Run it with the tests' Python."""

import base64
import io
import re
import shutil
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

DOCS = Path(__file__).resolve().parents[1] / "docs"


def main(runs: Path) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--enable-unsafe-swiftshader"]
        )
        for name in re.findall(r"gallery/(\w+)\.webp", (DOCS / "gallery.md").read_text()):
            page = browser.new_page()
            page.goto((runs / name / "report.html").absolute().as_uri())
            text = page.locator("canvas").evaluate("canvas => canvas.toDataURL()").split(",")[1]
            drawn = Image.open(io.BytesIO(base64.b64decode(text))).convert("RGB")
            drawn.thumbnail((360, 282), Image.Resampling.LANCZOS)
            drawn.save(DOCS / "gallery" / f"{name}.webp", quality=75)


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "out"))
