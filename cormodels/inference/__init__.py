"""From a sample to its population: the sampling design, tests, intervals and the bootstrap.

- `sampling`: who was sampled, with what weights, and which units are independent;
- `tests`: the tests that several models share, and their tables;
- `bootstrap`: drawing replicates in batches;
- `intervals`: intervals for estimates whose bootstrap percentiles would mislead;
- `group_test`: whether a cloud of points has any clusters at all.
"""
