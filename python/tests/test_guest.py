"""The library shares its process well."""

import os
import subprocess
import sys
import textwrap
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator

import spida

A = np.random.default_rng(0).standard_normal((200, 600))
B = A[:, :20].sum(axis=1)
PRELUDE = """
import multiprocessing, os, signal, threading, time
import numpy as np, spida
A = np.random.default_rng(0).standard_normal((200, 600))
def solve(k): return spida.basis_pursuit(A, A[:, k]).x.argmax()
def resident(): return int(open("/proc/self/statm").read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
"""


def run_alone(program):
    subprocess.run([sys.executable, "-c", PRELUDE + textwrap.dedent(program)], check=True, timeout=120)


def test_threads_give_the_same_bits():
    expected = spida.basis_pursuit(A, B).x
    with ThreadPoolExecutor(4) as pool:
        for result in pool.map(lambda k: spida.basis_pursuit(A, B, threads=1 + k % 3), range(12)):
            np.testing.assert_array_equal(result.x, expected)


def test_a_callback_runs_on_the_caller_and_may_solve_or_stop():
    seen = []

    def callback(progress):
        seen.append((threading.current_thread(), spida.game([[progress.iteration]]).value == progress.iteration))
        return True

    with pytest.warns(spida.NotOptimalWarning, match="interrupted") as caught:
        result = spida.game(A, callback=callback)
    assert set(seen) == {(threading.current_thread(), True)}
    assert caught[0].filename == __file__
    assert result.row.sum() == pytest.approx(1)


@pytest.mark.parametrize("after", [0, 1, 9])
def test_exceptions_come_back_as_themselves(after):
    raised, calls = KeyError("mine"), iter(range(after))

    def fail(x):
        if next(calls, None) is None:
            raise raised
        return A @ x if isinstance(x, np.ndarray) else None

    operator = LinearOperator(A.shape, fail, lambda y: A.T @ y, dtype=float)
    for call in (lambda: spida.lasso(operator, B, 1), lambda: spida.game(A, callback=fail)):
        with pytest.raises(KeyError) as caught:
            call()
        assert caught.value is raised


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_ctrl_c_ends_a_solve_that_would_not():
    run_alone("""
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            spida.game(A, method="ahpd", tol=1e-14, max_iter=10**12)
        except KeyboardInterrupt:
            assert solve(3) == 3
        else:
            raise SystemExit("the solve ended by itself")
    """)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="forks")
def test_children_and_grandchildren_solve_while_the_parent_does():
    run_alone("""
        def family(depth):
            assert solve(depth) == depth
            if depth < 3:
                child = multiprocessing.get_context("fork").Process(target=family, args=(depth + 1,))
                child.start(), child.join()
                assert child.exitcode == 0
        busy = dict(method="ahpd", tol=1e-14, max_iter=10**12, threads=1)
        threading.Thread(target=spida.game, args=(A,), kwargs=busy, daemon=True).start()
        family(0)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            assert pool.map(solve, range(6)) == list(range(6))
    """)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="forks")
def test_a_fork_inside_a_callback_is_an_error_in_the_child():
    run_alone("""
        children = []
        try:
            spida.basis_pursuit(A, A[:, 0], callback=lambda _: children or children.append(os.fork()))
        except RuntimeError:
            os._exit(children[0] != 0 or int(solve(1) != 1))
        assert os.waitpid(children[0], 0)[1] == 0
    """)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_memory_is_returned():
    run_alone("""
        image = np.random.default_rng(0).random((1500, 1500))
        solve(0)
        before, deadline = resident(), time.monotonic() + 30
        spida.denoise(image, 1000)
        while resident() > before + 25e6:
            assert time.monotonic() < deadline, resident() - before
            time.sleep(0.1)
    """)
