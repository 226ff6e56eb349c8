"""The determinant method for radial potentials: one channel for each angular momentum."""
