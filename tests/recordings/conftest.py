# SPDX-License-Identifier: GPL-3.0-or-later
import contextlib
import os
import threading
from pathlib import Path

import pytest
from gnuradio.ssbmd.recordings import read_recording


def _feed(path, content):
    with contextlib.suppress(BrokenPipeError), open(path, "wb", buffering=0) as pipe:
        for start in range(0, len(content), 997):
            pipe.write(content[start : start + 997])


@pytest.fixture
def load(scratch):
    """Gives the recording at a path, and the bytes of its samples."""

    def read(path, *arguments):
        with read_recording(str(path), *arguments) as recording:
            content = b"".join(recording.chunks())
            if recording.seekable:
                assert b"".join(recording.chunks()) == content
                assert recording.size == len(content)
        return recording, content

    return read


@pytest.fixture(params=["file", "pipe"])
def deliver(request, load):
    """Like `load` for given bytes, once from a file and once from a pipe."""

    def read(content, *arguments, name="recording"):
        Path(name).unlink(missing_ok=True)
        if request.param == "file":
            Path(name).write_bytes(content)
            return load(name, *arguments)
        os.mkfifo(name)
        feeder = threading.Thread(target=_feed, args=(name, content), daemon=True)
        feeder.start()
        try:
            return load(name, *arguments)
        finally:
            feeder.join(10)

    return read
