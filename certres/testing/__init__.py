"""certres as a test oracle for other solvers. It needs hypothesis (the `testing` extra). See docs/oracle.md."""

from certres.testing.oracle import SolverFault, assert_agrees, assert_solver, sampled
from certres.testing.strategies import potentials, problems, regions

__all__ = ["SolverFault", "assert_agrees", "assert_solver", "potentials", "problems", "regions", "sampled"]
