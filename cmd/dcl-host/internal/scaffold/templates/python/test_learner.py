"""Tests of your own go here. `dcl-host plugins check` tests the contract."""

import numpy as np
from plugin import Learner

import dcl_sdk as dcl


def test_recovers_a_parabola():
    x = np.random.default_rng(0).uniform(10, 20, (50, 2))
    learner = Learner()
    request = dcl.FitRequest(x, (x[:, 0] - 15) ** 2 + x[:, 1], max_degree=2, options=learner.resolve())

    line, parabola = learner.fit(request)

    assert (line.degree, parabola.degree) == (1, 2)
    np.testing.assert_allclose(parabola.mean.predict([[17, 12]]), [16], rtol=1e-2)
