"""The paper's figure for its trapping potential, with every one of its ten million lattice points decided."""

import certres

trap = certres.Problem("(2*x)^72*exp(-(7*x)^2)", support=(-1.2, 1.2), re=(-12.5, 12.5), im=(-2.3, 0.2))
points = certres.level_set(trap, n=100, spacing=0.0025, threshold=200)
print(points)
points.plot("trap_figure.png", certres.certify(trap))
