"""The process behind `outlets.Outlet`. It reads a stream's description, and then waits and chunks, as pickles."""

import os
import pickle
import sys

from tests.support import environment  # noqa: F401 - confines liblsl


def answer(value):
    pickle.dump(value, sys.stdout.buffer)
    sys.stdout.buffer.flush()


def serve():
    import pylsl

    name, n_channels, rate_hz, form, labels, unit, source_id = pickle.load(sys.stdin.buffer)
    info = pylsl.StreamInfo(name, "EEG", n_channels, rate_hz, form, source_id)
    channels = info.desc().append_child("channels")
    for label in labels:
        channels.append_child("channel").append_child_value("label", label).append_child_value("unit", unit)
    outlet = pylsl.StreamOutlet(info)
    answer("ready")
    while sys.stdin.buffer.peek(1):
        match pickle.load(sys.stdin.buffer):
            case (chunk, stamp_s):
                outlet.push_chunk(chunk, stamp_s)
            case limit_s:
                answer(outlet.wait_for_consumers(limit_s))
    os._exit(0)  # with the outlet not destroyed


if __name__ == "__main__":
    serve()
