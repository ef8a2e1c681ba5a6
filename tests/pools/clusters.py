"""Real Dask clusters on this machine."""

import pytest


def local_cluster(workers, threads):
    distributed = pytest.importorskip("distributed", reason="needs the dask extra")
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=threads,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        silence_logs=50,
    )
