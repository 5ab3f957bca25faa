import shutil
import socket
import sys
import warnings
from concurrent.futures import Future

import pytest

import praatpitch.jobs.cluster
from praatpitch import PraatPitchError
from praatpitch.tracking.options import TrackOptions
from tests.corpus.making import contents, track


def test_dask_gives_the_same_files(corpus, tmp_path):
    from distributed import LocalCluster

    (corpus / "bad.wav").write_text("no sound")
    local = shutil.copytree(corpus, tmp_path / "local")
    options = {"track": TrackOptions(method="comb"), "range_per_speaker": True}
    track(local, **options)
    with LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        local_directory=str(tmp_path / "dask"),
    ) as cluster:
        report = track(corpus, scheduler=cluster.scheduler_address, **options)
    assert len(report.done) == 3 and "bad.wav" in report.failures[0]
    assert contents(corpus) == contents(local)


@pytest.mark.parametrize("at_first", [0, 1])
def test_a_cluster_without_workers_is_named(corpus, tmp_path, monkeypatch, at_first):
    from distributed import LocalCluster

    monkeypatch.setattr("praatpitch.jobs.cluster._SECONDS_WITHOUT_WORKERS", 0.1)
    with LocalCluster(
        n_workers=at_first,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        local_directory=str(tmp_path / "dask"),
    ) as cluster:
        has_workers = praatpitch.jobs.cluster._has_workers

        def look(client, address):
            found = has_workers(client, address)
            cluster.scale(0)
            return found

        monkeypatch.setattr("praatpitch.jobs.cluster._has_workers", look)
        monkeypatch.setattr("distributed.Client.submit", lambda *_, **__: Future())
        wanted = (PraatPitchError, "no worker left") if at_first else (UserWarning, "no worker yet")
        with warnings.catch_warnings(), pytest.raises(wanted[0], match=wanted[1]):
            warnings.simplefilter("error", praatpitch.PraatPitchWarning)
            track(corpus, scheduler=cluster.scheduler_address)


def test_without_dask_the_extra_is_named(corpus, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(PraatPitchError, match="cluster"):
        track(corpus, scheduler="unused")


def test_an_address_without_a_scheduler_is_named(corpus):
    import dask

    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(PraatPitchError, match="no Dask scheduler answers"):
            track(corpus, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
