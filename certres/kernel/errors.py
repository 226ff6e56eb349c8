"""The errors of bad input, of a proof that fails, and of two proofs that disagree."""


class InputError(ValueError):
    """Input that certres cannot use. The message names the cause and is fit to show as it is."""


class Contradiction(RuntimeError):
    """Two methods proved different counts, so one of them has a fault. The message says where."""


class OutOfReach(Exception):
    """A proof would exceed a size limit, or its hypotheses are not proved. The message says which."""
