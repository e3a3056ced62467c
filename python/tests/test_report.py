"""The report of ``verify`` in a real browser."""

import os
import re
import shutil
import subprocess

import pytest

import hyperqnm

BROWSER = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
QUIET = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"
)
# The numbers of pictures, of those that have no size, and of texts that stick out of theirs.
MEASURE = """<script>
const pictures = [...document.querySelectorAll("svg")], box = node => node.getBoundingClientRect();
const clipped = [...document.querySelectorAll("svg text")].filter(text => {
  const own = box(text), frame = box(text.closest("svg"));
  return own.right > frame.right + 1 || own.bottom > frame.bottom + 1 || own.left < frame.left - 1;
});
document.title = [pictures.length, pictures.filter(one => box(one).height < 100).length, clipped.length];
</script>"""


@pytest.mark.skipif(BROWSER is None, reason="needs Chromium or Chrome")
def test_the_report_renders_with_nothing_clipped(tmp_path):
    hyperqnm.verify(psi="exp(-(rstar-10)^2/4)", radius=[50, "inf"], out=tmp_path)
    page = tmp_path / "report.html"
    page.write_text(page.read_text("utf-8").replace("</body>", MEASURE + "</body>"), "utf-8")
    flags = [
        "--headless",
        "--dump-dom",
        "--disable-sync",
        f"--user-data-dir={tmp_path / 'profile'}",
        *QUIET.split(),
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")
    document = subprocess.check_output([BROWSER, *flags, page.as_uri()], timeout=120).decode()
    assert re.search("<title>(.*)</title>", document)[1] == "5,0,0"
    assert all(words in document for words in ["The two methods agree", "r = 50", "Re Mω", "Price"])
