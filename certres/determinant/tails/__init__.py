"""Potentials that are not cut off: outgoing solutions brought in from infinity along rays."""
