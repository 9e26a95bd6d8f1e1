import numpy as np
import pytest
from helpers import close, signs

import cormodels as cm

ACTIVE = "~ a + b + c + d + e + f"
EXTRA = {"supplementary": "sex", "supplementary_numeric": "age"}
CASES = {
    "mca": {},
    "mca_weighted": EXTRA | {"weights": "w"},
    "mca_specific": {"exclude": {"b": ["b1"], "d": ["d5"]}},
    "mca_supplementary": EXTRA | {"supplementary_rows": range(110, 120)},
}


@pytest.mark.parametrize("method", ["eig", "als"])
@pytest.mark.parametrize("name", CASES)
def test_factominer(r, survey, name, method):
    expected, res = r[name], cm.mca(ACTIVE, survey, **CASES[name]).fit(n_dims=3, method=method)
    close(res.eigenvalues[:15], expected["eig"], 1e-8)
    sign = signs(res.categories.principal, expected["var"]["coord"])
    for cloud, theirs in ((res.categories, expected["var"]), (res.individuals, expected["ind"])):
        close(cloud.principal * sign, theirs["coord"], 1e-8)
        close(100 * cloud.contributions, theirs["contrib"], 1e-7)
        close(cloud.cos2, theirs["cos2"], 1e-8)
    if name != "mca_specific":
        close(res.discrimination, expected["var"]["eta2"], 1e-8)
    if "supplementary" in CASES[name]:
        close(res.categories.supplementary.principal * sign, expected["quali.sup"]["coord"], 1e-8)
        close(res.supplementary_discrimination, expected["quali.sup"]["eta2"], 1e-8)
        close(res.correlations * sign, expected["quanti.sup"]["coord"], 1e-8)
    if name == "mca_supplementary":
        close(
            res.test_values * sign,
            expected["var"]["v.test"] + expected["quali.sup"]["v.test"],
            1e-8,
        )
        close(res.individuals.supplementary.principal * sign, expected["ind.sup"]["coord"], 1e-8)
        close(res.individuals.supplementary.cos2, expected["ind.sup"]["cos2"], 1e-8)


@pytest.mark.parametrize("n_dims", [1, 2, 5])
def test_r_ca_inertias_whatever_n_dims(r, survey, n_dims):
    res = cm.mca(ACTIVE, survey).fit(n_dims=n_dims)
    close(res.singular_values, r["mjca_indicator"]["sv"], 1e-8)
    close(res.burt_inertia, np.square(r["mjca_Burt"]["sv"]), 1e-8)
    close(res.adjusted_inertia, np.square(r["mjca_adjusted"]["sv"]), 1e-8)
    close(res.adjusted_explained, r["mjca_adjusted"]["explained"], 1e-8)


def test_r_ca_joint(r, survey):
    expected, joint = r["mjca_JCA"], cm.mca(ACTIVE, survey).fit().joint()
    close(joint.eigenvalues, np.square(expected["sv"][:2]), 1e-7)
    close(joint.explained, expected["total_explained"], 1e-7)
    principal = joint.categories.principal
    close(principal * signs(principal, expected["principal"]), expected["principal"], 1e-6)
