import socket
import sys

import pytest

from certres import InputError, work


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="`cluster` extra"), work.cluster("tcp://127.0.0.1:0"):
        pass


def test_a_scheduler_that_does_not_answer_is_bad_input():
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match="no dask scheduler"), work.cluster(address, seconds=0.2):
            pass
