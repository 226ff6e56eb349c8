"""Speed and memory of certres beside unproved solvers. Run `python -m benchmarks`."""
