"""The sample of a region that a plan chooses its runs from."""

import numpy as np
from korobov_rs._base.budget import Budget
from korobov_rs._constraints import constraints
from korobov_rs._region import region
from korobov_rs._space.given import of_factors


def sampled(factors, *texts, seed=0):
    """The values of a sample of the region by name, and their weights."""
    space = of_factors(factors)
    rules = constraints.checked(texts, space)
    found = region.sample(rules, space, 1, Budget(), np.random.default_rng(seed))
    return constraints.columns_of(space, found.runs), found.weights
