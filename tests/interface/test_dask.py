"""The manual's recipe for Dask, on a local cluster."""

import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time

import astropy_iau2000ut1 as iau

from ..support import worst_uas


def matrices(jd1, jd2, model, eop):
    return iau.gcrs_to_itrs_matrix(Time(jd1, jd2, format="jd"), model, eop=eop)


# The cluster's own sockets and threads outlive it briefly.
@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")
@pytest.mark.slow
def test_chunks_on_a_local_cluster_give_the_same_matrices():
    distributed = pytest.importorskip("distributed")
    import dask.array as da

    time = Time("2020-01-01") + np.linspace(0, 30, 4000) * u.day
    model, eop = iau.p04_model(du0=1 * u.mas), iau.EOP.constant(ut1_utc=0.1 * u.s)
    jd1, jd2 = (da.from_array(part, chunks=1000) for part in (time.jd1, time.jd2))
    lazy = da.map_blocks(
        matrices,
        jd1,
        jd2,
        model,
        eop,
        new_axis=(1, 2),
        chunks=(*jd1.chunks, 3, 3),
        meta=np.empty((0, 3, 3)),
    )
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_port=0,
        # Even with no dashboard, the scheduler would claim port 8787.
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    with cluster, distributed.Client(cluster):
        found = lazy.compute()
    assert worst_uas(found, matrices(time.jd1, time.jd2, model, eop)) < 0.02
