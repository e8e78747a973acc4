"""Opens a page in Chromium, and says what the browser made of it."""

import html
import json
import os
import re
import shutil
from pathlib import Path

import pytest

from gst_launch import run

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update", "--no-proxy-server",
         "--host-resolver-rules=MAP * ~NOTFOUND", "--allow-file-access-from-files"]
# The page allows no script, so one in a page around it does the looking.
VIEWER = """<!doctype html><pre></pre><script>
function look(frame) {
  const page = frame.contentDocument, style = frame.contentWindow.getComputedStyle(page.body);
  const all = selector => [...page.querySelectorAll(selector)];
  const centre = mark => {
    const [own, picture] = [mark, mark.parentNode].map(it => it.getBoundingClientRect());
    return [(own.x + own.width / 2 - picture.x) / picture.width,
            (own.y + own.height / 2 - picture.y) / picture.height];
  };
  return {title: page.title, text: page.body.innerText, ink: style.color,
          paper: style.backgroundColor, tags: all("*").map(it => it.localName),
          attributes: all("*").flatMap(it => it.getAttributeNames()),
          pictures: all("img").map(it => [it.naturalWidth, it.naturalHeight]),
          marks: all(".picture i").map(centre),
          overflows: page.documentElement.scrollWidth > frame.clientWidth};
}
onload = () => document.querySelector("pre").textContent =
  JSON.stringify([...document.querySelectorAll("iframe")].map(look));
</script>"""


def seen_in_browser(*pages, dark=False):
    """For each page in the current directory, what VIEWER finds."""
    program = shutil.which("chromium")
    if program is None:
        pytest.skip("chromium is not installed")
    viewer = Path("viewer.html").resolve()
    viewer.write_text(VIEWER + "".join(
        f'<iframe width="1100" height="900" src="{Path(page).resolve().as_uri()}"></iframe>'
        for page in pages))
    result = run(program, *FLAGS, *["--no-sandbox"] * (os.geteuid() == 0),
                 f"--blink-settings=preferredColorScheme={int(not dark)}",
                 f"--user-data-dir={viewer.with_name('profile')}", "--dump-dom", viewer.as_uri())
    found = re.search("<pre>(.+)</pre>", result.stdout, re.DOTALL)
    assert found, result.stderr
    return json.loads(html.unescape(found[1]))
