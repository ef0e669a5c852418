"""Making 2^22 points in 16 dimensions, beside filling memory, SciPy and QMCPy."""

import cases
import korobov_rs as kr
import numpy as np
import qmcpy
from scipy.stats import qmc


def test_generate(best, note):
    ours = best(lambda: kr.theorem2(11, 16, depth=53, rng=1).points(), rounds=5)[1]
    rivals = {
        "np_full": lambda: np.full((2**22, 16), 0.5),
        "scipy_sobol": lambda: qmc.Sobol(16, rng=1).random_base2(22),
        "qmcpy_net": lambda: qmcpy.DigitalNetB2(16, seed=1).gen_samples(2**22),
    }
    note(
        seconds=ours,
        **{f"{name}_over_ours": cases.seconds(call, 3) / ours for name, call in rivals.items()},
    )
