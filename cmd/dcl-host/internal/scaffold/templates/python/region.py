"""A region: a box without the outermost rows. Make it yours by changing `shape`."""

import numpy as np

import dcl_sdk as dcl


class Region(dcl.Region):
    name = "scaffold-name"
    summary = "A box between two quantiles of each input"
    features = ()  # Ellipsoids and round balls need "nonlinear", and unions "integer".
    any_scale = True  # Remove this if `build` relies on the user's units: it lets the host pass logarithms.
    options = (dcl.Option("trim", 0.05, "the share of rows cut off each side", min=0, max=0.49),)

    def build(self, request: dcl.RegionRequest) -> list[dcl.Set]:
        """Return sets to intersect. The request has the local rows, nearest first, and the iterate as its center."""
        return dcl.on_numbers(request, self.shape)  # It deals with categories, so `shape` sees only numbers.

    def shape(self, request: dcl.RegionRequest) -> list[dcl.Set]:
        cut = int(request.options["trim"] * len(request.x))
        ordered = np.sort(request.x, axis=0)
        # Other forms are Hull, EnlargedHull, Polyhedron, Ellipsoid, Ball, Union, Projection and Level.
        return [dcl.Box(lower=ordered[cut], upper=ordered[-1 - cut])]


if __name__ == "__main__":
    dcl.serve(Region())
