"""Cells beside a branch point."""

from certres import Problem, certify


def test_an_uncertain_pole_is_found_in_a_cell_that_comes_near_the_threshold():
    media = {"kinetic": {"expression": "1/2", "radius": 1}, "weight": {"expression": "2", "radius": 1}}
    ball = {"radius": 1, "dimension": 3, "angular_momenta": [1], "spikes": [(1, 2.5)], **media}
    region = {"energy": (5, 50), "width": (-30, 40)}
    exact = certify(Problem("2+i", **ball, **region), jobs=1)
    uncertain = certify(Problem("2+i+a", parameters={"a": (-1e-5, 1e-5)}, **ball, **region), jobs=1)
    assert exact.complete and uncertain.complete and len(exact) == len(uncertain) == 4
    assert all(wide.disc.contains(sharp.disc) for wide, sharp in zip(uncertain, exact, strict=True))
