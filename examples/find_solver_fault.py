"""Point certres.testing at the collocation baseline of the benchmarks, and get a small problem that it gets wrong."""

import sys
from pathlib import Path

from hypothesis import strategies as st

from certres import testing

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from benchmarks.baselines import collocation  # noqa: E402


def solver(problem):
    """MatScat's recipe: solve at orders 30 and 45, and keep the eigenvalues that agree to 1e-6."""
    potential, breaks = testing.sampled(problem)
    return collocation.resonances(potential, breaks, elements=2)


problems = testing.problems(testing.potentials(kinds=["gaussian"], largest=4), st.just({"re": (-1, 4), "im": (-8, 0)}))
try:
    testing.assert_solver(solver, problems, tolerance=1e-5)
except testing.SolverFault as fault:
    print("The solver is wrong on", fault.problem)
    for one in fault.check.candidates:
        if one.verdict == "refuted":
            print(f"  spurious: {one.z:.6f}")
    for pole in fault.check.missed:
        print(f"  missed:   {pole.z:.6f}")
else:
    sys.exit("no fault was found")
