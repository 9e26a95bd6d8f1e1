"""A table in a zip or gzip archive is read as the table itself is."""

import gzip
import io
import tarfile
import tempfile
import zipfile

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import cormodels as cm
from cormodels.io import archives, file_format, sheet_names

TABLE = pd.DataFrame({"boat": ["punt", "skiff", "yawl"], "hired": [4, 9, 2], "sold": [1, 3, 8]})
CSV = TABLE.to_csv(index=False).encode()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def with_password(archive):
    """Set the flag of encryption in the directory's entry for the first member."""
    data = bytearray(archive)
    data[data.index(b"PK\x01\x02") + 8] |= 1
    return bytes(data)


def tarred(content):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w") as archive:
        member = tarfile.TarInfo("boats.csv")
        member.size = len(content)
        archive.addfile(member, io.BytesIO(content))
    return stream.getvalue()


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """The folder in which temporary folders are made."""
    folder = tmp_path / "deep" / "scratch"
    folder.mkdir(parents=True)
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "sav", "dta", "parquet"])
def test_every_format_can_be_packed(read, tmp_path, suffix):
    path = tmp_path / f"boats.{suffix}"
    writers = {
        "csv": lambda: path.write_bytes(CSV),
        "xlsx": lambda: TABLE.to_excel(path, index=False),
        "sav": lambda: pytest.importorskip("pyreadstat").write_sav(TABLE, str(path)),
        "dta": lambda: TABLE.to_stata(path, write_index=False),
        "parquet": lambda: TABLE.to_parquet(path),
    }
    writers[suffix]()
    expected = cm.read_table(path)
    assert_frame_equal(read(zipped({path.name: path.read_bytes()}), name="download"), expected)
    assert_frame_equal(read(gzip.compress(path.read_bytes()), name=f"{path.name}.gz"), expected)


def test_a_packed_workbook_shows_its_format_and_sheets(tmp_path):
    TABLE.to_excel(tmp_path / "a.xlsx", sheet_name="Boats", index=False)
    path = tmp_path / "a.zip"
    path.write_bytes(zipped({"a.xlsx": (tmp_path / "a.xlsx").read_bytes()}))
    assert (file_format(path), sheet_names(path)) == ("Excel", ["Boats"])


def test_a_packed_cross_tab(tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(CSV))
    assert cm.read_crosstab(tmp_path / "a.gz").loc["yawl", "sold"] == 8


@pytest.mark.parametrize("name", ["wave/boats.csv", "wave\\boats.txt", "./wave/boats"])
def test_what_is_no_table_is_passed_over(read, name):
    members = {
        "wave/": "",
        "__MACOSX/wave/._boats.csv": b"\0\5\26\7",
        "wave/.DS_Store": b"\0\0\0\1",
        "wave/~$boats.xlsx": "lock",
        "README.txt": "a,b\n1,2\n",
        "LIESMICH.txt": "Boote, die wir zählten.\nFragen, bitte an uns.\n",
        "questionnaire.pdf": "%PDF-1.4",
        name: CSV,
    }
    assert_frame_equal(read(zipped(members), name="a.zip"), TABLE)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped({"a.csv": CSV, "x/b.sav": ""}), "several tables: 'a.csv', 'x/b.sav'"),
        (zipped({"a.csv": CSV, "b.txt": CSV.decode().encode("utf-16")}), "several tables"),
        (zipped({"a.pdf": "", "b.md": ""}), "no table, only 'a.pdf', 'b.md'"),
        (zipped({}), "empty archive"),
        (with_password(zipped({"a.csv": CSV})), "password"),
        (zipped({"a.csv": CSV}, zipfile.ZIP_BZIP2), "by a method"),
        (zipped({"a.csv": CSV})[:-30], "damaged"),
        (zipped({"a.csv": CSV}, zipfile.ZIP_STORED).replace(b"punt", b"pint"), "damaged"),
        (gzip.compress(CSV)[:-12], "damaged"),
        (zipped({"in.zip": zipped({"a.csv": CSV})}), "another archive, 'in.zip'"),
        (gzip.compress(gzip.compress(CSV)), "another archive"),
        (gzip.compress(tarred(CSV)), "another archive"),
        (tarred(CSV), "tar archive"),
        (gzip.compress(b""), "is empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_cause_and_leave_nothing_behind(read, scratch, content, message):
    with pytest.raises(ValueError, match=message):
        read(content, name="download.zip")
    assert not list(scratch.iterdir())


@pytest.mark.parametrize("name", ["../../a.csv", "..\\..\\a.csv", "C:a?.csv", "é" * 300, "nul.csv"])
def test_a_members_name_leads_nowhere(read, tmp_path, scratch, name):
    assert_frame_equal(read(zipped({name: CSV}), name="a.zip"), TABLE)
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == ["a.zip"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped({"a.csv": b"1\n" * 1000}), "unpacks to 2,000 bytes"),
        (gzip.compress(b"1\n" * 1000), "unpacks to 2,000 bytes"),
        (gzip.compress(b"1\n" * 1000) + gzip.compress(b"1\n"), "unpacks to at least 2,002 bytes"),
    ],
    ids=["zip", "gzip", "gzip that understates"],
)
def test_the_size_is_checked_before_anything_is_written(read, monkeypatch, content, message):
    monkeypatch.setattr(archives, "MOST_UNPACKED_BYTES", 1000)
    monkeypatch.setattr(archives, "shutil", None)
    with pytest.raises(ValueError, match=message):
        read(content, name="a.bin")


def test_joined_gzip_files_are_one_table(read):
    assert_frame_equal(read(gzip.compress(CSV[:20]) + gzip.compress(CSV[20:])), TABLE)
