import random
from fractions import Fraction as F

from hypothesis import given
from hypothesis import strategies as st

from certres.kernel.geometry.shapes import Box, Disc
from certres.kernel.geometry.sheets import continuous_parts, paper_sheet, sheet_reached
from certres.kernel.geometry.tiling import first_tiles, tile, tiles_of

sides = st.lists(st.fractions(-4, 4, max_denominator=3), min_size=2, max_size=2, unique=True).map(sorted)
boxes = st.builds(lambda re, im: Box(*re, *im), sides, sides)


def test_spiral_starts_as_in_the_papers_figure():
    centres = [(0, -0.5), (0, -1.5), (1, -1.5), (1, -0.5), (1, 0.5), (0, 0.5), (-1, 0.5), (-1, -0.5)]
    assert [tile(j).centre for j in range(1, 9)] == centres


def test_first_tiles_are_exactly_the_first_numbers():
    for count in range(1, 130):
        found = sorted(pair for box in first_tiles(count) for pair in tiles_of(box))
        assert found == [(j, tile(j)) for j in range(1, count + 1)]


@given(boxes, boxes)
def test_a_hole_removes_its_own_area(box, hole):
    parts = box.without([hole])
    assert sum(part.area for part in parts) == box.area - (box.clipped(hole).area if box.meets(hole) else 0)
    assert all(box.contains(part) and not part.overlaps(hole) for part in parts)


def test_discs_are_closed():
    disc = Disc(F(0), F(0), F(5))
    assert disc.meets(Box(F(3), F(9), F(4), F(9))) and not disc.meets(Box(F(3), F(9), F(41, 10), F(9)))
    assert disc.contains(Box(F(-3), F(0), F(0), F(4))) and not disc.contains(Disc(F(3), F(4), F(1, 100)))


def test_sheets_change_across_the_negative_axis_only():
    assert [paper_sheet(k) for k in range(1, 6)] == [0, 1, -1, 2, -2]
    assert sheet_reached((F(-1), F(0)), 0, (F(-1), F(-1))) == 1
    assert sheet_reached((F(-1), F(-1)), 0, (F(-1), F(0))) == -1
    assert sheet_reached((F(1), F(1)), 0, (F(1), F(-1))) == 0
    assert continuous_parts(Box(F(-2), F(1), F(-1), F(0)))[1] == Box(F(-2), F(0), F(0), F(0))


def test_discs_are_exact_where_shapes_touch():
    rng = random.Random(1)

    def number(least=-12):
        return F(rng.randint(least, 12), rng.choice((1, 2, 3, 4)))

    for _ in range(1500):
        disc, other = (Disc(number(), number(), number(0)) for _ in range(2))
        box = Box(*sorted([number(), number()]), *sorted([number(), number()]))
        x, y, r = disc.re, disc.im, disc.radius
        apart = (x - other.re) ** 2 + (y - other.im) ** 2
        nearest = (min(max(x, box.left), box.right) - x) ** 2 + (min(max(y, box.low), box.high) - y) ** 2
        assert disc.holds(other.re, other.im) == (apart <= r * r)
        assert disc.meets(other) == (apart <= (r + other.radius) ** 2)
        assert disc.contains(other) == (other.radius <= r and apart <= (r - other.radius) ** 2)
        assert disc.meets(box) == (nearest <= r * r)
        assert disc.contains(box) == all((a - x) ** 2 + (b - y) ** 2 <= r * r for a, b in box.corners())
        assert disc.bounds() == Box(x - r, x + r, y - r, y + r) and disc.bounds().centre == (x, y)
        assert disc.point == complex(x, y) and disc.contains(disc) and disc.meets(Box(x + r, x + r + 1, y, y))
