"""Threads, progress, Ctrl-C, and what the package needs."""

import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

import stratree

RANDOM = np.random.default_rng(0)
# Noise, on which a search at high effort takes far longer than any test waits.
STATES, ACTIONS = RANDOM.permutation(40**4)[:1500, None] // 40 ** np.arange(4) % 40, RANDOM.integers(0, 3, 1500)


@pytest.fixture(autouse=True)
def ctrl_c_is_heard():
    """A shell starts background jobs with Ctrl-C ignored, and Python then leaves it so."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def interrupt_once_there_is_a_tree(progress):
    if progress.best_size is not None:
        os.kill(os.getpid(), signal.SIGINT)


def run(script):
    return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120, check=True)


def test_ctrl_c_keeps_the_best_tree():
    with pytest.raises(KeyboardInterrupt) as caught:
        stratree.fit(STATES, ACTIONS, effort="high", progress=interrupt_once_there_is_a_tree)
    assert caught.value.result.report.stop == "cancelled"
    assert (caught.value.result.predict(STATES) == ACTIONS).all()


def test_ctrl_c_keeps_a_proved_result(data):
    options = {"maximize": "probability", "reach": "delivered", "tolerance": "1%", "effort": "high"}
    with pytest.raises(stratree.Interrupted) as caught:
        stratree.solve(data / "delivery.umb", **options, method="hybrid", progress=interrupt_once_there_is_a_tree)
    assert caught.value.result.verified and caught.value.result.stop == "cancelled"


def test_other_threads_run_during_a_read_and_ctrl_c_ends_it(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    ended = threading.Event()

    def interrupt_the_reader():
        # Opening waits for the reader, which then waits for data that never comes.
        with pipe.open("w"):
            os.kill(os.getpid(), signal.SIGINT)
            ended.wait()

    threading.Thread(target=interrupt_the_reader, daemon=True).start()
    with pytest.raises(stratree.Interrupted) as caught:
        stratree.fit(pipe)
    ended.set()
    assert caught.value.result is None


def test_an_error_of_the_watcher_ends_the_search():
    seen = []

    def watcher(progress):
        seen.append((progress, threading.current_thread()))
        if sum(progress.stage == "learning" for progress, _ in seen) == 3:
            raise LookupError("enough")

    with pytest.raises(LookupError, match="enough"):
        stratree.fit(STATES, ACTIONS, effort="high", progress=watcher)
    assert {thread for _, thread in seen} == {threading.current_thread()}


def test_progress_is_a_line_that_is_cleared(capsys):
    stratree.fit(STATES, ACTIONS, effort="high", time_limit=0.5, progress=True)
    shown = capsys.readouterr().err
    assert "\rlearning" in shown and shown.endswith(" \r") and "\n" not in shown
    stratree.fit(STATES, ACTIONS, effort="high", time_limit=1.2)
    assert capsys.readouterr() == ("", "")


def test_a_forked_process_learns_too():
    script = """
import os, stratree
learn = lambda: stratree.fit([[x, x * x % 97] for x in range(300)], [x % 3 for x in range(300)], effort="low").size
size = learn()
if os.fork() == 0:
    os._exit(learn() != size)
print(os.wait()[1])
"""
    assert run(script).stdout == "0\n"


def test_only_numpy_is_needed():
    script = """
import sys
sys.modules.update(pandas=None, sklearn=None, stormpy=None)
from stratree import *
print(fit({"x": [0, 1], "word": ["p", "q"]}, ["a", "b"]).predict({"x": [1], "word": ["q"]})[0])
try:
    from stratree import TreeClassifier
except ImportError as error:
    print(error)
"""
    assert run(script).stdout.startswith("b\nTreeClassifier needs scikit-learn")
