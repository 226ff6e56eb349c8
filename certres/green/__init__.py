"""The free Green's function G(x, z) in every dimension, and the Hankel functions behind it."""
