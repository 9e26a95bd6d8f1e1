"""Write the files of format 1 that hold part-worths, and the numbers that they must give.

The numbers come from the fitted results, and not from the files. A file that exists is left alone,
since it stands for those that users keep. Run this only to add a study.
"""

import json
import sys
from pathlib import Path

import cormodels as cm

FOLDER = Path(__file__).parent
sys.path.insert(0, str(FOLDER.parents[1]))

from saved.worths import QUESTIONS, STUDIES, ask, fitted, numbers_in  # noqa: E402

for study in STUDIES:
    path = FOLDER / f"{study}.cormodels"
    if path.exists():
        continue
    res = fitted(study)
    res.save(path)
    questions = QUESTIONS[cm.load(path).kind]
    expected = {name: numbers_in(ask(question, res)[0]) for name, question in questions.items()}
    lines = [f" {json.dumps(name)}: {json.dumps(numbers)}" for name, numbers in expected.items()]
    path.with_suffix(".json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
