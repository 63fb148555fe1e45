"""Searches and long tasks on several processes, and on a cluster."""

import os
import signal
import subprocess
import sys
import time

import pytest
from test_tuning import SHORT, history, same_search

import mjwalk
from mjwalk import parallel

KILL = getattr(signal, "SIGKILL", signal.SIGTERM)
ORPHANING = """
import os
from mjwalk import parallel
with parallel.pool(2) as pool:
    print(*set(pool.map(lambda _: os.getpid(), range(4))), flush=True)
    os._exit(0)
"""


def test_processes_and_a_cluster_that_lose_a_worker_give_the_same_search(walk, tmp_path):
    distributed = pytest.importorskip("distributed")

    def kill_a_process(row):
        if row["generation"] == 2:
            with parallel.pool(2) as pool:
                os.kill(pool.map(lambda _: os.getpid(), [0])[0], KILL)

    mjwalk.tune(walk, tmp_path / "1", workers=1, **SHORT)
    mjwalk.tune(walk, tmp_path / "2", workers=2, progress=kill_a_process, **SHORT)
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as cluster:

        def kill_one(row):
            if row["generation"] == 2:
                os.kill(next(iter(cluster.workers.values())).pid, KILL)

        mjwalk.tune(walk, tmp_path / "dask", scheduler=cluster.scheduler_address, progress=kill_one, **SHORT)
    assert same_search(tmp_path / "1", tmp_path / "2") and same_search(tmp_path / "1", tmp_path / "dask")


def test_a_cluster_without_workers_is_named_and_the_budget_ends_the_wait(walk, tmp_path, caplog):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        best = mjwalk.tune(walk, tmp_path, scheduler=cluster.scheduler_address, budget=2, **SHORT)
    assert best.settings == walk.settings and caplog.text.count("has no worker") == 1
    mjwalk.tune(walk, tmp_path, resume=True, workers=1, **SHORT)
    assert len(history(tmp_path)) == SHORT["generations"]


def test_workers_follow_a_change_of_the_working_folder(tmp_path, monkeypatch):
    for folder in (tmp_path, tmp_path.parent):
        monkeypatch.chdir(folder)
        with parallel.pool(2) as pool:
            assert pool.map(os.path.abspath, ["a"]) == [os.path.abspath("a")]


def test_workers_that_keep_dying_end_in_an_error():
    with parallel.pool(2) as pool, pytest.raises(mjwalk.SimulationError, match="worker process died"):
        pool.map(os._exit, [1, 1])


def test_workers_end_with_a_parent_that_is_killed():
    with subprocess.Popen([sys.executable, "-c", ORPHANING], stdout=subprocess.PIPE) as parent:
        assert parent.stdout.readline()
        parent.communicate(timeout=20)  # The workers hold its output open, and would idle for 60 s.


def test_long_tasks_are_shared_with_this_process_and_an_error_ends_them():
    def run(task, workers, progress):
        time.sleep(0.05)
        return 12 // task, os.getpid()

    results, places = zip(*parallel.long_tasks(2, run, [1, 2, 3, 4], parallel.silent), strict=True)
    assert results == (12, 6, 4, 3) and len(set(places)) == 2 and os.getpid() in places
    for tasks in ([1, 0, 3, 4], [0, 2, 3, 4]):
        with pytest.raises(ZeroDivisionError):
            parallel.long_tasks(2, run, tasks, parallel.silent)


@pytest.mark.parametrize("workers, tasks, count", [(None, 3, 3), (None, 4, 2), (None, 9, 3), (None, 1, 1), (2, 3, 2)])
def test_a_last_long_task_shares_the_cores_unless_the_workers_are_limited(monkeypatch, workers, tasks, count):
    monkeypatch.setattr(parallel.loky, "cpu_count", lambda: 2)
    assert parallel.side_by_side(workers, tasks) == count
