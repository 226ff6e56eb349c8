"""Solvers that prove nothing, to time certres against. They use no part of certres."""
