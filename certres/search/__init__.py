"""The searches. They may guess in floating point; only the proof layer decides."""
