"""Another solver's values, judged against certified poles."""

from certres.crosscheck.report import Check
from certres.crosscheck.run import UnverifiedCertificate, check

__all__ = ["Check", "UnverifiedCertificate", "check"]
