"""A second proof of a certificate, from its problem and without any search."""

from certres.verify.run import verify
from certres.verify.verdict import Verdict

__all__ = ["Verdict", "verify"]
