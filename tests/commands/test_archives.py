"""Captures in ZIP archives, as other tools pack them, and cut, damaged or piped."""

import io
import zipfile

import pytest

from captures import beats_of, fields, ila_csv, ila_vcd, inspect, random_frames, save
from command_line import axivideo, refusal_of

CYCLES = beats_of(random_frames(4, 16, 8))
CSV = ila_csv(CYCLES)
PACKINGS = pytest.mark.parametrize("method, streamed", [
    (method, streamed) for method in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    for streamed in (False, True)])


class Unseekable(io.BytesIO):
    """Makes zipfile put a member's sizes after its data."""

    def seek(self, *_):
        raise OSError


def packed(members, method=zipfile.ZIP_DEFLATED, streamed=False):
    content = Unseekable() if streamed else io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def piped(content):
    result = axivideo("inspect", "/dev/stdin", input=content, text=False)
    return (result.stdout + result.stderr).decode()


@PACKINGS
def test_the_best_member_is_read_from_a_file_or_a_pipe(tmp_path, method, streamed):
    content = packed({"other.csv": "a,b\n", "waveform.vcd": ila_vcd(CYCLES[:200]),
                      "__MACOSX/._waveform.csv": "\0", "Prüfung 波形/waveform.csv": CSV},
                     method, streamed)
    assert fields(inspect(save(tmp_path, content)), "verdict", "frames") == ("pass", 4)
    assert "4 whole frames of 16x8" in piped(content)


@PACKINGS
def test_a_cut_archive_gives_what_came_before_and_never_passes(tmp_path, method, streamed):
    inner = packed({"probes.ltx": "<probeData/>"})
    content = packed({"waveform.dmp": inner, "waveform.csv": CSV}, method, streamed)
    for size, frames, words in [(len(content) * 2 // 3, 2, "the rest of its waveform is lost"),
                                (len(content) - 10, 4, "only after the end of its waveform")]:
        report = inspect(save(tmp_path, content[:size]))
        assert fields(report, "verdict", "frames") == ("fail", frames)
        assert words in " ".join(report["notes"])
        assert words in piped(content[:size])


@PACKINGS
def test_a_member_whose_checksum_is_wrong_is_refused(tmp_path, method, streamed):
    content = packed({"waveform.csv": CSV}, method, streamed)
    crc = zipfile.crc32(CSV.encode())
    content = content.replace(crc.to_bytes(4, "little"), (crc ^ 1).to_bytes(4, "little"))
    assert "cannot be unpacked" in refusal_of("inspect", save(tmp_path, content))
    assert "cannot be unpacked" in piped(content)
