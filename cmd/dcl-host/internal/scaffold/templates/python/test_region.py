"""Tests of your own go here. `dcl-host plugins check` tests the contract."""

import numpy as np
from plugin import Region

import dcl_sdk as dcl


def test_leaves_out_the_outermost_rows():
    x = np.arange(10.0).reshape(-1, 1)
    region = Region()

    (box,) = region.build(dcl.RegionRequest(x, y=x, center=x[0], options=region.resolve({"trim": "0.1"})))

    assert (box.lower[0], box.upper[0]) == (1, 8)
