"""The determinant method's proofs: Taylor models of Jost functions, and counts of their zeros."""
