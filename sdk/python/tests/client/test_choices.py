import pytest

import dcl_sdk as dcl

pytestmark = pytest.mark.usefixtures("tidy")


def test_a_front_is_a_frame_and_shows_in_a_notebook(frame):
    objectives = [{"maximize": "y"}, {"minimize": "a + b"}]
    result = dcl.solve(frame, variables=["a", "b"], learned=["y"], objectives=objectives, front_points=4)
    front = result.front
    assert list(front.columns[:6]) == ["maximize y", "minimize a + b", "a", "b", "knee", "verdict"]
    assert len(front) == 4
    assert front["maximize y"].to_numpy() == pytest.approx((2 * front.a + front.b).to_numpy(), abs=0.03)
    assert front["minimize a + b"].is_monotonic_decreasing
    assert front[front.knee][["a", "b"]].to_dict("records") == [result.x]
    assert result.alternatives.empty
    page = result._repr_html_()
    assert "(knee)" in page
    assert f"{front['maximize y'][0]:.6g}" in page
    assert "a front of 4 designs" in repr(result)


def test_alternatives_are_a_frame_and_prices_are_shown(frame, problem):
    result = dcl.solve(frame, **problem, alternatives=2)
    others = result.alternatives
    assert list(others.columns[:4]) == ["objective", "a", "b", "verdict"]
    assert list(others.verdict) == ["supported"] * 2
    assert result.objective < others.objective[0] <= others.objective[1]
    assert (others["outcomes.y.lower"] >= 1 - 1e-6).all()
    assert result.front.empty
    assert result.prices[0]["name"] == "y >= 1"
    page = result._repr_html_().partition("<details>")[0]
    assert "alternative" in page
    assert "would raise the objective" in page
