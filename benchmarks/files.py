"""Work that starts or ends in a file."""

import compileall
import re
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow.csv

import cormodels as cm

from . import data
from .case import Case, SelfTimed

FOLDER = tempfile.TemporaryDirectory()
_PRINCE = """
import sys, pandas, prince
print(*prince.MCA(n_components=2, random_state=0).fit(pandas.read_csv(sys.argv[1])).eigenvalues_)
"""
_REPORT = """
import sys, time
sys.path.insert(0, sys.argv[1])
import cormodels, pandas
res = cormodels.MCA(pandas.read_pickle(sys.argv[2])).fit()
for _ in range(int(sys.argv[3])):
    start = time.perf_counter()
    res.to_html(sys.argv[2] + ".html")
print(time.perf_counter() - start, *res.eigenvalues[:2])
"""
_ROOT = Path(__file__).parents[1]
_RELEASE = "45c8685"  # the commit of 0.2.0


def csv(n=1_000_000, title="", name="survey.csv"):
    path = Path(FOLDER.name, name)
    path.write_text(title + data.survey(n).to_csv(index=False))
    return path


def _output(*arguments):
    return subprocess.check_output([sys.executable, *arguments], text=True)


def compiled_csv():
    """Compile the package, as pip has done for the peers, and write the survey."""
    compileall.compile_dir(cm.__path__[0], quiet=2)
    return csv()


def our_command(path):
    summary = _output("-m", "cormodels", "mca", path)
    return [list(map(float, re.findall(r"^[12] +(0\.\d+) ", summary, re.M)[:2]))]


def prince_script(path):
    return [list(map(float, _output("-c", _PRINCE, path).split()))]


def read(function, path, **options):
    """Read a file, and return numbers that depend on its size and on its first and last rows."""
    frame = function(path, **options)
    ends = pd.concat([frame[:500], frame[-500:]]).astype(str)
    return [frame.shape, pd.util.hash_pandas_object(ends).to_numpy() % 1000.0]


def arrow_frame(path):
    return pyarrow.csv.read_csv(path).to_pandas()


def coded_arrow_frame(path):
    """Have Arrow find each column's distinct answers too, as our checks need it to."""
    options = pyarrow.csv.ConvertOptions(auto_dict_encode=True)
    return pyarrow.csv.read_csv(path, convert_options=options).to_pandas()


def export(n=1_000_000, **saving):
    """Write the survey as a platform would: with ids, weights, and answers that need quotes."""
    frame = data.survey(n, (5,) * 18)
    answers = ["Never", "Rarely, if ever", "Now and then", "Often", "Très souvent"]
    frame = frame.apply(lambda column: column.cat.rename_categories(answers))
    frame.insert(0, "id", frame.index + 1)
    frame["weight"] = np.random.default_rng(0).uniform(0.2, 3, n).round(4)
    frame.to_csv(path := Path(FOLDER.name, "export.csv"), index=False, **saving)
    return path


def has_release():
    command = ["git", "cat-file", "-e", _RELEASE]
    is_checkout = shutil.which("git") and (_ROOT / ".git").exists()
    return bool(is_checkout) and not subprocess.run(command, cwd=_ROOT).returncode


def release_and_survey():
    """Unpack release 0.2.0, compile both versions, and save a survey for them to report on."""
    archive = Path(FOLDER.name, "release.zip")
    subprocess.run(["git", "archive", "-o", archive, _RELEASE, "cormodels"], cwd=_ROOT, check=True)
    release = Path(FOLDER.name, "release")
    shutil.unpack_archive(archive, release)
    for folder in (release, _ROOT):
        compileall.compile_dir(folder / "cormodels", quiet=2)
    data.survey(10_000).to_pickle(Path(FOLDER.name, "survey.pickle"))
    return release


def report(package_folder, n_reports):
    """Time the last of some reports in a new process. The first has to import matplotlib."""
    survey = Path(FOLDER.name, "survey.pickle")
    printed = _output("-c", _REPORT, package_folder, survey, str(n_reports))
    seconds, *eigenvalues = map(float, printed.split())
    return SelfTimed([eigenvalues], seconds)


def report_case(work, n_reports):
    return Case(
        work,
        "release 0.2.0",
        release_and_survey,
        lambda _: report(_ROOT, n_reports),
        lambda release: report(release, n_reports),
        3,
        runs=3,
        peer_runs=3,
        available=has_release(),
    )


def workbook(n=30_000):
    frame = data.survey(n, (5,) * 18)
    frame[frame.columns[::2]] = frame.iloc[:, ::2].apply(lambda column: column.cat.codes + 1)
    frame = frame.assign(
        id=frame.index, weight=np.random.default_rng(0).random(len(frame)).round(4)
    )
    frame.to_excel(path := Path(FOLDER.name, "survey.xlsx"), index=False)
    return path


def our_workbook(res):
    res.to_excel(path := Path(FOLDER.name, "ours.xlsx"))
    return path


def individuals(res):
    return pd.read_excel(our_workbook(res), "Individuals", engine="calamine")


def openpyxl_workbook(frame):
    """Write the individuals' sheet alone, with the same number format."""
    book = openpyxl.Workbook()
    book.active.title = "Individuals"
    book.active.append(list(frame))
    for i, row in enumerate(frame.itertuples(index=False), 2):
        for j, value in enumerate(row, 1):
            book.active.cell(i, j, value).number_format = "0.0000"
    book.save(path := Path(FOLDER.name, "theirs.xlsx"))
    return path


def reopened(path):
    return [pd.read_excel(path, "Individuals", engine="calamine").to_numpy().ravel()]


_ours = partial(read, cm.read_table)
CASES = {
    "command": Case(
        "cormodels mca on the survey as CSV, whole process",
        "pandas + prince",
        compiled_csv,
        our_command,
        prince_script,
        20,
        tolerance=1e-2,
    ),
    "csv": Case(
        "read_table of that file",
        "read_csv",
        csv,
        _ours,
        partial(read, pd.read_csv),
        None,
        peer_runs=5,
    ),
    "csv-arrow": Case(
        "the same, beside Arrow's reader",
        "pyarrow.csv, to pandas",
        csv,
        _ours,
        partial(read, arrow_frame),
        1 / 1.3,
        peer_runs=5,
    ),
    "csv-coded-arrow": Case(
        "the same, beside Arrow's reader when it finds the distinct answers",
        "pyarrow.csv, to Categoricals",
        csv,
        _ours,
        partial(read, coded_arrow_frame),
        None,
        peer_runs=5,
    ),
    "export-arrow": Case(
        "the same, with ids, weights, accents and quoted answers",
        "pyarrow.csv, to pandas",
        export,
        _ours,
        partial(read, arrow_frame),
        None,
        peer_runs=5,
    ),
    "excel-export-arrow": Case(
        "that export as Excel saves it, with a byte-order mark and Windows line ends",
        "pyarrow.csv, to pandas",
        partial(export, encoding="utf-8-sig", lineterminator="\r\n"),
        _ours,
        partial(read, arrow_frame),
        None,
        peer_runs=5,
    ),
    "title": Case(
        "the survey, with a title row",
        "read_table without one",
        partial(csv, title="A survey\n", name="titled.csv"),
        _ours,
        _ours,
        None,
        prepare=lambda _: csv(),
        peer_runs=5,
    ),
    "read-workbook": Case(
        "read_table of a workbook, 30,000 x 20",
        "pandas + openpyxl",
        workbook,
        _ours,
        partial(read, pd.read_excel, engine="openpyxl"),
        5,
        peer_runs=3,
    ),
    "report": report_case("the HTML report of an MCA, 10,000 x 100 categories", n_reports=1),
    "next-report": report_case("the same, with matplotlib imported already", n_reports=2),
    "write-workbook": Case(
        "the workbook of 100,000 individuals",
        "openpyxl",
        lambda: cm.MCA(data.survey(100_000)).fit(),
        our_workbook,
        openpyxl_workbook,
        2,
        prepare=individuals,
        numbers=reopened,
        runs=2,
        peer_runs=2,
    ),
}
