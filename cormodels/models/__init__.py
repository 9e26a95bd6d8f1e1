"""The models, a package each.

- `ca`: correspondence analysis of a two-way table;
- `cancorr`: canonical correlation of two sets of variables;
- `mca`: multiple correspondence analysis of a survey's questions;
- `conjoint`: conjoint measurement, from ratings or rankings of products;
- `choice`: logit models, from choices among products.

The last three may import from the first two, but not from each other. docs/development.md lists the
files that every model has.
"""
