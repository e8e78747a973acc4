"""Drives a pipeline that has a framecheck as an application does."""

import threading

import pytest

from qa import read_report

HANG_SECONDS = 120


def bindings():
    pytest.importorskip("gi").require_version("Gst", "1.0")
    from gi.repository import Gst
    Gst.init(None)
    return Gst


class Application:
    def __init__(self, line):
        self.gst = bindings()
        self.pipeline = self.gst.parse_launch(line)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.set_state("NULL")

    def __getitem__(self, name):
        return self.pipeline.get_by_name(name)

    def set_state(self, name):
        self.pipeline.set_state(getattr(self.gst.State, name))

    def on_buffers(self, name, action):
        """Calls `action(index, buffer)` for each buffer that leaves an element."""
        count = iter(range(1 << 30))

        def probe(_pad, info):
            return action(next(count), info.get_buffer()) or self.gst.PadProbeReturn.OK

        self[name].get_static_pad("src").add_probe(self.gst.PadProbeType.BUFFER, probe)

    def waiter_for(self, name, index):
        """A function that returns once that buffer has left the element."""
        seen = threading.Event()
        self.on_buffers(name, lambda now, _: seen.set() if now == index else None)
        return lambda: seen.wait(HANG_SECONDS) or pytest.fail("the buffer never came")

    def await_end(self):
        ends = self.gst.MessageType.EOS | self.gst.MessageType.ERROR
        assert self.pipeline.get_bus().timed_pop_filtered(HANG_SECONDS * self.gst.SECOND, ends)

    def play_to_end(self):
        """Returns the report. Its framecheck must have fail=false, or errors could come first."""
        self.set_state("PLAYING")
        self.await_end()
        self.set_state("NULL")
        return read_report()
