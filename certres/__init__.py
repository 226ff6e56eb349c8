"""Proved enclosures of scattering resonances."""
