"""Speed against the peers, measured in one run: ``python -m benchmarks``."""

import os

# Times are CPU times on one core. Idle BLAS threads spin, and would be counted too.
for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_name] = "1"
