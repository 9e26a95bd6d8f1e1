"""From a sample to its population: the sampling design, tests, intervals and the bootstrap."""
