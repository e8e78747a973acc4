#!/usr/bin/env python3
"""Runs a pipeline, prints each fault as it is found, and gives up after the tenth.

    ./watch_faults.py tpgsrc num-buffers=60 ! framestamp ! identity drop-probability=0.05 ! \\
        framecheck fail=false ! fakesink

Exit status: 0 clean, 1 faults found, 2 could not run. Needs python3-gi and gir1.2-gstreamer-1.0.
"""

import sys

import gi  # type: ignore

gi.require_version("Gst", "1.0")
from gi.repository import GLib, Gst  # type: ignore  # noqa: E402

MOST_FAULTS = 10


def print_fault(fault: Gst.Structure) -> None:
    words = [f"{fault.get_value('stream')}:", fault.get_value("kind")]
    # A field that is unknown is absent.
    for field in ("frame", "line", "cause"):
        if fault.has_field(field):
            words.append(f"{field}={fault.get_value(field)}")
    print(*words)
    print(" ", fault.get_value("message"), flush=True)


def watch(pipeline: Gst.Pipeline) -> int:
    wanted = Gst.MessageType.ELEMENT | Gst.MessageType.ERROR | Gst.MessageType.EOS
    faults = 0
    while faults < MOST_FAULTS:
        # Python sees Ctrl-C only between calls.
        message = pipeline.get_bus().timed_pop_filtered(100 * Gst.MSECOND, wanted)
        if message is None:
            continue
        if message.type == Gst.MessageType.EOS:
            return 1 if faults else 0
        if message.type == Gst.MessageType.ERROR:
            print(message.parse_error()[0].message, file=sys.stderr)
            return 1 if faults else 2
        if message.has_name("axivideo-fault"):
            print_fault(message.get_structure())
            faults += 1
    return 1


def main() -> int:
    Gst.init(None)
    try:
        pipeline = Gst.parse_launchv(sys.argv[1:])
    except GLib.Error as error:
        print(error.message, file=sys.stderr)
        return 2
    if not isinstance(pipeline, Gst.Pipeline):
        print("Give a whole pipeline.", file=sys.stderr)
        return 2

    # If this fails, the bus says why.
    pipeline.set_state(Gst.State.PLAYING)
    try:
        return watch(pipeline)
    finally:
        pipeline.set_state(Gst.State.NULL)


if __name__ == "__main__":
    sys.exit(main())
