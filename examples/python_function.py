"""A Python function is traced to a formula. One that cannot be traced is sampled, under stated assumptions."""

import math

from certres import Problem, certify, functions

region = {"support": (-1, 1), "re": (2, 5), "im": (-2, -0.1)}

traced = Problem(lambda x: 8 * functions.cos(x), **region)
print(certify(traced))

black_box = Problem(lambda x: 8 * math.cos(x), lipschitz=7, evaluation_error=1e-14, digits=2, **region)
print(certify(black_box))
