import numpy as np
import pytest
from helpers import close, signs

import cormodels as cm

SUPPLEMENTARY = {
    "supplementary_rows": ["Attribute 5", "Attribute 20"],
    "supplementary_columns": ["Brand 5"],
}
SUBSET = {
    "subset_rows": [f"Attribute {i}" for i in range(1, 11)],
    "subset_columns": [f"Brand {j}" for j in range(1, 5)],
}


@pytest.mark.parametrize(
    ("name", "options"), [("ca", {}), ("ca_supplementary", SUPPLEMENTARY), ("ca_subset", SUBSET)]
)
def test_r_ca(r, juice, name, options):
    expected, res = r[name], cm.CA(juice, **options).fit(n_dims=3)
    close(res.singular_values[:3], expected["sv"][:3], 1e-8)
    sign = None
    for side, cloud, labels in (
        ("row", res.rows, juice.index),
        ("col", res.columns, juice.columns),
    ):
        theirs = {
            key: np.array(expected[side + key], dtype=float)
            for key in ("coord", "mass", "dist", "inertia")
        }
        active, extra = (labels.get_indexer(c.mass.index) for c in (cloud, cloud.supplementary))
        sign = signs(cloud.standard, theirs["coord"][active, :3]) if sign is None else sign
        close(cloud.standard * sign, theirs["coord"][active, :3], 1e-8)
        close(cloud.supplementary.standard * sign, theirs["coord"][extra, :3], 1e-8)
        close(cloud.mass, theirs["mass"][active], 1e-8)
        close(cloud.distance, theirs["dist"][active], 1e-8)
        close(cloud.inertia, theirs["inertia"][active], 1e-8)


@pytest.mark.parametrize(
    ("name", "options"),
    [("factominer_ca", SUPPLEMENTARY), ("factominer_ca_weighted", {"weights": np.arange(1, 24)})],
)
def test_factominer(r, juice, name, options):
    expected, res = r[name], cm.CA(juice, **options).fit(n_dims=3)
    close(res.eigenvalues, expected["eig"], 1e-8)
    sign = signs(res.rows.principal, expected["row"]["coord"])
    clouds = {
        "row": res.rows,
        "col": res.columns,
        "row.sup": res.rows.supplementary,
        "col.sup": res.columns.supplementary,
    }
    for key in expected.keys() - {"eig"}:
        close(clouds[key].principal * sign, expected[key]["coord"], 1e-8)
        close(clouds[key].cos2, expected[key]["cos2"], 1e-8)
        if "sup" not in key:
            close(100 * clouds[key].contributions, expected[key]["contrib"], 1e-8)
