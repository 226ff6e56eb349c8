"""Theorem SF7: a disc of energies has a short centre, and its radius pays for that."""

from fractions import Fraction as F

from certres import Problem
from certres.input.problem import question_of
from certres.kernel.squaring import Squaring
from tests.support.made_up import cleared, enclosure


def test_a_disc_of_energies_holds_the_image_although_its_centre_is_rounded():
    in_energy = Problem("-1", support=(-1, 1), energy=(1, 30), width=(-1, 1))
    in_z, radius = in_energy.replace(re=(-9, 9), im=(-9, 9)), F(1, 10**6)
    roots = [F("2.49999") + F(k, 10) for k in range(5)]  # Rounding these radii up adds next to nothing.
    found = cleared(in_z, *(enclosure(z, 0, radius) for z in roots))
    images = Squaring(question_of(in_energy)).findings(question_of(in_z), found, "determinant").enclosures
    for z, image in zip(roots, images, strict=True):
        assert image.disc.holds((z - radius) ** 2, 0) and image.disc.holds((z + radius) ** 2, 0)
