"""The page that framecheck's `html` and inspect's --html write."""

import base64
import random
import re
import shlex
from pathlib import Path

import pytest

from browser import seen_in_browser
from captures import CLOCKED, ila_csv, random_frames, raster_of, read_png
from command_line import axivideo, output_of, refusal_of
from qa import (check, in_scratch_directory, launch, moving, must_launch, raw,  # noqa: F401
                read_report, run, video)

ODD = "<img src=x onerror=alert(1)>\"'&amp;<script>é"
NOISE = random.Random(1).randbytes(160 * 16 * 3)


def text_of(path="page.html"):
    return Path(path).read_text(encoding="utf-8")


def verdict_of(path="page.html"):
    return re.search('id="verdict">(\\w+)<', text_of(path))[1]


def pictures_in(path="page.html"):
    pictures = []
    for data in re.findall('src="data:image/png;base64,([^"]*)"', text_of(path)):
        Path("picture.png").write_bytes(base64.b64decode(data, validate=True))
        pictures.append(read_png(Path("picture.png")))
    return pictures


def flat(picture):
    return bytes(sample for line in picture for pixel in line for sample in pixel)


def with_one_wrong_pixel(reference="good.raw"):
    """Pixel 100 of line 5."""
    seen = bytearray(NOISE)
    seen[3 * (5 * 160 + 100)] ^= 64
    Path(reference).write_bytes(NOISE)
    Path("seen.raw").write_bytes(seen)
    return seen


def line_capture(path, front=16, prefix=""):
    """Three lines of 640x480p60, if the front porch is 16."""
    cycles = raster_of(random_frames(1, 640, 4), across=(front, 96, 48))[600:3100]
    cycles = [{prefix + name: value for name, value in cycle.items()} for cycle in cycles]
    Path(path).write_text(ila_csv(cycles, {prefix + name: CLOCKED[name] for name in CLOCKED}))


def test_the_pictures_are_those_of_the_fault():
    seen = with_one_wrong_pixel()
    check(raw("seen.raw"), "reference=good.raw html=page.html")
    expected, received, difference, *close_ups = pictures_in()
    assert (flat(expected), flat(received)) == (NOISE, seen)
    assert [(x, y) for y, line in enumerate(difference) for x, pixel in enumerate(line)
            if len(set(pixel)) > 1] == [(100, 5)]
    assert close_ups[1] == [line[84:116] for line in received[:12]]


def test_one_wrong_pixel_shows_in_a_reduced_picture():
    black = bytearray(1280 * 360)
    Path("good.raw").write_bytes(black)
    black[1280 * 201 + 1001] = 1
    Path("seen.raw").write_bytes(black)
    check(raw("seen.raw", "gray8", 1280, 360), "reference=good.raw html=page.html")
    assert [(x, y) for y, line in enumerate(pictures_in()[2]) for x, pixel in enumerate(line)
            if any(pixel)] == [(500, 100)]


def test_a_browser_shows_it_in_light_and_dark_and_odd_names_stay_text():
    with_one_wrong_pixel(ODD)
    run("gst-launch-1.0", *shlex.split(raw("seen.raw")), "!", "framecheck", f"reference={ODD}",
        "name=<b>check", "html=page.html", "!", "fakesink")
    line_capture(f"{ODD}.csv", 17, "<u>vga_")
    output_of("inspect", f"{ODD}.csv", "--html", "capture.html")
    must_launch(f"{moving(1)} ! framecheck html=plain.html ! fakesink")

    page, capture, plain = seen_in_browser("page.html", "capture.html", "plain.html")
    assert page["title"] == "fail: <b>check"
    assert capture["title"] == f"pass: {ODD}.csv"
    assert "<u>vga" in capture["text"]
    for each in (page, capture):
        assert ODD in each["text"]
        assert not {"script", "u", "a", "link"} & set(each["tags"])
        assert "onerror" not in each["attributes"]
        assert not each["overflows"]
    assert page["pictures"] == [[160, 16]] * 3 + [[32, 12]] * 3
    assert page["marks"][0] == pytest.approx([100.5 / 160, 5.5 / 16], abs=0.02)
    assert "Checked only framing." in plain["text"]

    def brightness(colour):
        return sum(map(int, re.findall(r"\d+", colour))) / 3

    [dark] = seen_in_browser("page.html", dark=True)
    assert brightness(page["ink"]) < 64 and brightness(page["paper"]) > 192
    assert brightness(dark["paper"]) < 64 and brightness(dark["ink"]) > 192


def test_the_timeline_has_faults_and_quality():
    must_launch(f"{moving(8, 'RGB', 320)} ! filesink location=good.raw")
    check(f"{moving(8, 'RGB', 320)} ! framestamp ! vdmasink link=a "
          "inject=frame-dropped@2,bit-flip@5:3 axistreamsrc link=a",
          "reference=good.raw html=page.html")
    labels = re.findall("<title>(Frame .*?)</title>", text_of())
    assert labels[:2] == ["Frame 2: frame-dropped", "Frame 5: pixels-differ"]
    assert "Frame 4: identical" in labels
    assert f"Frame 5: {read_report()['faults'][1]['psnr']:.1f} dB" in labels
    assert "axistreamsrc0" in text_of()


def test_a_fault_from_upstream_has_the_frame_that_it_spoilt():
    check(f"{moving(3)} ! vdmasink link=a inject=eol-early@1:4 axistreamsrc link=a",
          "html=page.html")
    assert "<h3><code>eol-early</code> at frame 1, line 4</h3>" in text_of()
    assert len(pictures_in()) == 1


def test_a_page_of_many_faults_in_noise_stays_small():
    width, height = 480, 270
    good = random.Random(2).randbytes(width * height * 3)
    rows = [good[start:start + 3 * width] for start in range(0, len(good), 3 * width)]
    damaged = [good[::-1], b"".join(rows[::-1]), b"".join(rows[1:] + rows[:1]),
               bytes(sample | 4 for sample in good), bytes(3 * width) + good[3 * width:]]
    Path("good.raw").write_bytes(good * 15)
    Path("seen.raw").write_bytes(b"".join(picture * 3 for picture in damaged))
    check(raw("seen.raw", "rgb", width, height), "reference=good.raw html=page.html")
    assert text_of().count("<article>") == 8
    assert Path("page.html").stat().st_size < 6e6


def test_only_the_first_faults_are_listed():
    check(f"tpgsrc num-buffers=1200 ! {video('GRAY8', 32, 2)}", "stamps=required html=page.html")
    assert text_of().count("<article>") == 2
    assert "And 1180 more." in text_of()


@pytest.mark.parametrize("line", [
    f"{moving(1)} ! framecheck html=page.html reference=absent.raw",
    f"{moving(1)} ! framecheck html=page.html report=report.txt",
    f"{moving(1)} ! framecheck html=page.html report=absent/report.json",
    "filesrc location=absent.raw ! framecheck html=page.html",
    f"{moving(9)} ! identity error-after=3 ! framecheck html=page.html",
])
def test_no_earlier_pass_is_left(line):
    must_launch(f"{moving(1)} ! framecheck html=page.html ! fakesink")
    assert verdict_of() == "pass"
    assert launch(f"{line} ! fakesink").returncode != 0
    assert verdict_of() != "pass"


@pytest.mark.parametrize("path", ["index.html", "good.raw", "absent/page.html"])
def test_a_page_spares_other_files_and_the_report_says_so(path):
    Path("index.html").write_text("<!doctype html><p>Mine")
    Path("good.raw").write_bytes(NOISE)
    assert check(raw("good.raw"), "reference=good.raw")["verdict"] == "pass"
    assert path in check(raw("good.raw"), f"reference=good.raw html={path}")["error"]
    assert (text_of("index.html"), Path("good.raw").read_bytes()) == (
        "<!doctype html><p>Mine", NOISE)


def test_a_raster_is_drawn_beside_the_nearest_mode():
    line_capture("line.csv", front=17)
    output_of("inspect", "line.csv", "--html", "page.html", "--png", "line.png")
    assert re.findall('<svg role="img" aria-label="(.*?)"', text_of()) == ["Measured", "640x480p60"]
    assert re.findall("<mark>(.*?)</mark>", text_of()) == ["17", "801", "16", "800"]
    assert re.findall('class="sync" x="(\\d+)" y="0" width="96"', text_of()) == ["657", "656"]
    assert pictures_in() == [read_png(Path("line.png"))]


def test_inspect_spares_other_files_and_leaves_no_earlier_pass():
    line_capture("line.csv")
    capture = Path("line.csv").read_bytes()
    Path("index.html").write_text("<p>Mine")
    assert "the file to inspect" in refusal_of("inspect", "line.csv", "--html", "line.csv")
    assert "is not a page" in refusal_of("inspect", "line.csv", "--html", "index.html")
    assert (Path("line.csv").read_bytes(), text_of("index.html")) == (capture, "<p>Mine")

    for bad in (["absent.csv"], ["line.csv", "--size", "large"]):
        output_of("inspect", "line.csv", "--html", "page.html")
        assert verdict_of() == "pass"
        assert axivideo("inspect", *bad, "--html", "page.html").returncode == 2
        assert verdict_of() == "fail" and bad[-1] in text_of()
