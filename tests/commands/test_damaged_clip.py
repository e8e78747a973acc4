"""A real clip that is damaged in any one way never passes, and an undamaged one always does.

Each seed draws a route, a format and a damage. framecheck gets the golden and nothing else.
AXIVIDEO_DAMAGE_ROUNDS asks for more seeds.
"""

import os
import random
import shutil
from dataclasses import dataclass, replace
from pathlib import Path

import pytest

from gst_launch import SOURCE_DIR, launch_cleanly, real_clip
from qa import in_scratch_directory, launch, must_launch, raw, read_report  # noqa: F401

FRAMES, WIDTH, HEIGHT = 6, 160, 24
STAMP_WIDTH = 120
BYTES_PER_PIXEL = {"RGB": 3, "GRAY8": 1, "UYVY": 2, "NV12": 1.5}
FORMATS = ["axis", "csv", "hex", "vcd"]
PROTOCOLS = ["xilinx", "intel-lite", "intel-full", "intel-raster", "clocked"]
FIXED_BUSES = {"rtl": "RGB", "board-filter": "UYVY", "board-loop": "RGB"}
ROUTES = [*FORMATS, "link", "filter", *FIXED_BUSES]
DAMAGES = ["first-frame", "last-frame", "any-frame", "cut", "pixel", "stamp-pixel"]
ROUNDS = int(os.environ.get("AXIVIDEO_DAMAGE_ROUNDS", 2))

MODE = "mode='\"0.1728 160 168 176 192 24 26 28 30\"'"
SPOILER = SOURCE_DIR / "tests/commands/benches/spoiler.v"
# The verdict must not depend on how busy the machine is.
PATIENT = "timeout-ms=100000"


@dataclass(frozen=True)
class Trip:
    """A way from the clip to framecheck, and what happens on it."""
    route: str
    pixels: str
    protocol: str
    pixels_per_clock: int
    stamp: str  # "none", "live" from a framestamp on the way, or "recorded" by an earlier run.
    clip: bytes = b""
    spoiler: str = ""  # The ports of a core that comes after the stamp.
    inject: str = ""
    keep: object = None  # From a stream file's content to how many of its bytes are left.

    def __repr__(self):
        return repr({name: value for name, value in vars(self).items() if name != "clip"})


@pytest.fixture(name="goldens", scope="module")
def goldens_fixture(tmp_path_factory):
    """A few small frames in each format, from after the clip's black start."""
    folder = tmp_path_factory.mktemp("goldens")
    (folder / "clip.avi").symlink_to(real_clip())
    launch_cleanly(
        "filesrc location=clip.avi ! avidemux ! avdec_mpeg4 ! identity eos-after=40 ! videoscale ! "
        f"video/x-raw,width={WIDTH},height={HEIGHT} ! tee name=t " + " ".join(
            f"t. ! queue ! videoconvert ! video/x-raw,format={pixels} ! filesink location={pixels}"
            for pixels in BYTES_PER_PIXEL), cwd=folder)
    goldens = {}
    for pixels in BYTES_PER_PIXEL:
        frames = frames_of((folder / pixels).read_bytes(), pixels)[10::4][:FRAMES]
        assert len(set(frames)) == FRAMES, "the clip moves"
        goldens[pixels] = b"".join(frames)
    return goldens


def frames_of(clip, pixels):
    size = int(WIDTH * HEIGHT * BYTES_PER_PIXEL[pixels])
    return [clip[start:start + size] for start in range(0, len(clip), size)]


def source_of(name, pixels):
    return raw(name, pixels.lower(), WIDTH, HEIGHT) + " framerate=30/1"


def draw_trip(rng, route, goldens):
    pixels = FIXED_BUSES.get(route) or rng.choice(list(BYTES_PER_PIXEL))
    protocols = PROTOCOLS[:3] if route == "filter" else PROTOCOLS
    bus = ("xilinx", 1) if route in FIXED_BUSES else (rng.choice(protocols), rng.choice([1, 2, 4]))
    trip = Trip(route, pixels, *bus, rng.choice(["none", "live", "live", "recorded"]),
                goldens[pixels])
    Path("golden.raw").write_bytes(trip.clip)
    return trip


def with_recorded_stamps(trip, rng):
    must_launch(f"{source_of('golden.raw', trip.pixels)} ! framestamp ! filesink location=s.raw")
    if rng.random() < 0.5:
        shutil.copy("s.raw", "golden.raw")
    return replace(trip, clip=Path("s.raw").read_bytes())


def without_frame(trip, rng, frame):
    if rng.random() < 0.7:
        return replace(trip, inject=f"frame-dropped@{frame}")
    frames = frames_of(trip.clip, trip.pixels)
    return replace(trip, clip=b"".join(frames[:frame] + frames[frame + 1:]))


def cut(trip, rng):
    if trip.route not in FORMATS:
        # Without a whole frame rawvideoparse fails at once, which gst-launch-1.0 can miss.
        size = rng.randrange(len(trip.clip) // FRAMES, len(trip.clip))
        return replace(trip, clip=trip.clip[:size])
    # A text file that lacks only its last line end is whole: editors save them so.
    share, tail = rng.random(), rng.randrange(2, 80)
    return replace(trip, keep=rng.choice([
        lambda content: int(share * len(content)),
        lambda content: content.rfind(b"\n", 0, int(share * len(content))) + 1,
        lambda content: len(content) - tail]))


def with_wrong_pixel(trip, rng, columns):
    frame, line, column = rng.randrange(FRAMES), rng.randrange(HEIGHT), rng.choice(columns)
    if trip.stamp == "live" and trip.pixels == "RGB":
        victim = (frame * HEIGHT + line) * WIDTH + column
        return replace(trip, spoiler=f"victim={victim},mask={1 << rng.randrange(24)}")
    if trip.stamp == "live" and column < STAMP_WIDTH:
        # framestamp would paint over it. This is in the middle of the line, so under the stamp.
        return replace(trip, inject=f"bit-flip@{frame}:{line}")
    frames = [bytearray(each) for each in frames_of(trip.clip, trip.pixels)]
    size = int(BYTES_PER_PIXEL[trip.pixels])
    # A row of bytes may be one of NV12's chroma.
    row = rng.randrange(len(frames[frame]) // (WIDTH * size))
    frames[frame][(row * WIDTH + column) * size + rng.randrange(size)] ^= 1 << rng.randrange(8)
    return replace(trip, clip=b"".join(frames))


def damaged(trip, rng, damage):
    if damage.endswith("frame"):
        frames = {"first-frame": 0, "last-frame": FRAMES - 1}
        return without_frame(trip, rng, frames.get(damage, rng.randrange(FRAMES)))
    if damage == "cut":
        return cut(trip, rng)
    return with_wrong_pixel(trip, rng, range(STAMP_WIDTH if damage == "stamp-pixel" else WIDTH))


def travel(trip):
    """The run of framecheck at the end of the trip, and the verdict of its report."""
    Path("sent.raw").write_bytes(trip.clip)
    line = source_of("sent.raw", trip.pixels) + (" ! framestamp" if trip.stamp == "live" else "")
    if trip.spoiler:
        line += f" ! axistreamfilter rtl={SPOILER} ports={trip.spoiler} {PATIENT}"
    bus = (f"protocol={trip.protocol} pixels-per-clock={trip.pixels_per_clock} {PATIENT} "
           + (f"inject={trip.inject}" if trip.inject else ""))
    sink = "vdmasink" if trip.protocol in PROTOCOLS[:3] else f"fullrastersink {MODE}"
    board = f"backend=emulation board={SOURCE_DIR}/examples/boards/"

    if trip.route in FORMATS:
        stream = Path(f"stream.{trip.route}")
        must_launch(f"{line} ! {sink} {bus} location={stream}")
        if trip.keep:
            os.truncate(stream, trip.keep(stream.read_bytes()))
        line = f"axistreamsrc location={stream}"
    else:
        line += " ! " + {
            "link": f"{sink} {bus} link=l axistreamsrc link=l {PATIENT}",
            "filter": f"axistreamfilter backend=emulation {bus}",
            "rtl": f"axistreamfilter rtl={SPOILER} {bus}",
            "board-filter": f"axistreamfilter {board}filter.toml {bus}",
            "board-loop": f"vdmasink sync=false {board}loopback.toml {bus} "
                          f"axistreamsrc {board}loopback.toml {PATIENT}"}[trip.route]
    Path("report.json").unlink(missing_ok=True)
    result = launch(f"{line} ! framecheck reference=golden.raw report=report.json ! fakesink")
    return result, read_report()["verdict"]


@pytest.mark.parametrize("round_", range(ROUNDS))
@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize("route", ROUTES)
def test_only_the_undamaged_clip_passes(goldens, route, damage, round_):
    rng = random.Random(f"{route} {damage} {round_}")
    trip = draw_trip(rng, route, goldens)
    if trip.stamp == "recorded":
        trip = with_recorded_stamps(trip, rng)
    spoilt = damaged(trip, rng, damage)

    # Through the same cores, so that only the damage differs.
    result, verdict = travel(replace(trip, spoiler="mask=0" if spoilt.spoiler else ""))
    assert (result.returncode, verdict) == (0, "pass"), f"{trip}\n{result.stdout}"
    result, verdict = travel(spoilt)
    assert result.returncode > 0 and verdict != "pass", f"{spoilt}\n{result.stdout}"
    assert "inject" not in result.stdout, "the damage was refused, and so never made"
