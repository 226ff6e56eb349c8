"""One module a group. Each has `rows()`, which measures and yields the lines of its table."""
