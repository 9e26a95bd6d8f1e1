"""What every results object shares: summaries, exports, clouds, maps and cross-checks."""
