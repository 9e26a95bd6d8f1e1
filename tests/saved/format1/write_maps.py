"""Write the files of format 1 for maps, clusters and canonical correlation, and maps.json.

That file has new rows, and the numbers that the *fits* gave for them, before anything was saved.
These files are a promise to users: every later release must open them and give those numbers. So
never write them again. For a new variant, add its name; files that exist are left as they are.

    PYTHONPATH=tests python tests/saved/format1/write_maps.py
"""

import json
import warnings
from pathlib import Path

from saved_maps import TABLE, fitted, survey

FOLDER = Path(__file__).parent
RECORD = FOLDER / "maps.json"

PEOPLE = survey(8, 5, gaps=0.15)
PEOPLE.iloc[0, 2] = "unheard of"
COMPLETE = survey(5, 6)
ROWS = TABLE.iloc[:3] + 7

PLACED = [("project", PEOPLE, {"unseen": "passive"})]
PROJECTED = [("project_rows", ROWS, {}), ("project_columns", TABLE.iloc[:, :2] + 7, {})]
CALLS = {
    "mca": PLACED,
    "mca-passive": PLACED,
    "mca-multiple": PLACED,
    "mca-imputed": PLACED,
    "mca-specific": PLACED,
    "mca-mixed": PLACED,
    "mfa": PLACED,
    "ca": PROJECTED,
    "ca-masses": PROJECTED,
    "ca-subset": PROJECTED,
    "mca-clusters": [("predict", PEOPLE, {"unseen": "passive"})],
    "ca-clusters": [("predict", TABLE + 7, {})],
    "cancorr": [("x_scores", COMPLETE, {}), ("y_scores", COMPLETE, {})],
}
ATTRIBUTES = ["eigenvalues", "centers", "sizes", "canonical_correlations", "x_weights", "rv"]
CLOUDS = ["categories", "rows", "columns"]


def tables_of(result):
    if hasattr(result, "coordinates"):
        return {
            name: getattr(result, name).to_numpy().tolist()
            for name in ["coordinates", "mass", "cos2"]
        }
    return {"values": result.to_numpy().tolist()}


def record(name):
    res = fitted(name)
    calls = []
    for method, new, options in CALLS[name]:
        expected = tables_of(getattr(res, method)(new, **options))
        given = new.astype(object).where(new.notna(), None).to_dict("split")
        calls.append({"method": method, "new": given, "options": options, "expected": expected})
    names = ATTRIBUTES if name == "mca-multiple" else ATTRIBUTES + CLOUDS  # its gaps are not saved
    attributes = {key: tables_of(getattr(res, key)) for key in names if hasattr(res, key)}
    title = str(res.summary()).splitlines()[0].strip()
    return {"title": title, "attributes": attributes, "calls": calls}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    records = json.loads(RECORD.read_text()) if RECORD.exists() else {}
    for name in CALLS:
        if name not in records:
            records[name] = record(name)
            fitted(name).save(FOLDER / f"{name}.cormodels")
    lines = [f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in records.items()]
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")
