"""From a sample to its population: the sampling design, tests, intervals and the bootstrap.

- `grouping`: the rows of each respondent, or of any other group;
- `first_stage`: the strata and primary sampling units of a complex sample, and their variances;
- `sampling`: who was sampled, with what weights, and which units are independent;
- `tests`: the tests that several models share, and their tables;
- `domains`: the means of groups in a complex sample, and their tests;
- `regression`: a regression's degrees of freedom in a complex sample, and its test of association;
- `nested`: whether one model contains another of the same rows, and what it adds;
- `bootstrap`: drawing replicates in batches;
- `intervals`: intervals for estimates whose bootstrap percentiles would mislead;
- `symmetric`: bootstrap intervals from the standard error, for a complex sample;
- `group_test`: whether a cloud of points has any clusters at all.
"""
