import numpy as np
import openpyxl
import pytest

from workbench.errors import FileFormatError
from workbench.files.run_writing import append_runs, write_runs
from workbench.files.runs import read_runs


def read(path, content=None):
    if content is not None:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_runs(path, lambda headers: len({"a", "b"}.intersection(headers)))


@pytest.mark.parametrize(
    "content",
    [
        "a,b\n0.25,1234.5\n-3,2\n",
        "\ufeffa;b\r\n0,25;1.234,5\r\n−3;2\r\n",
        'a,b\n"0.25","1,234.5"\n-3,2',
        "sep=;\nMy runs, 2 of them;\n;\na;b\n25%;1\u00a0234,5\n;\n(3);2\n",
        "a;b\n0.25;1'234.5\n-3;2\n",
        "a;b\n０．２５;1234.5\n3-;2\n",
        "a\tb\n2,5E-01\t1234,5\n-3\t2\n".encode("utf-16"),
        "Größe\na;b\n0,25;1234,5 €\n-3;2\n".encode("cp1252"),
        "# a b\n0.25   1234.5\n  -3 2\n",
        "a,b\r0.25,1234.5\ra,b\r-3,2\r",
    ],
)
def test_a_table_is_read_in_any_locale(tmp_path, content):
    table = read(tmp_path / "runs.csv", content)
    assert table.headers == ["a", "b"]
    assert [table.numbers(j).tolist() for j in range(2)] == [[0.25, -3], [1234.5, 2]]


@pytest.mark.parametrize(("a", "b", "doubted"), [("0,5", 1.234, False), ("0.5", 1234, True)])
def test_the_other_cells_say_whether_a_comma_groups_thousands(tmp_path, a, b, doubted):
    table = read(tmp_path / "runs.csv", f"a;b\n{a};1,234\n")
    assert table.numbers(1).tolist() == [b]
    assert bool(table.doubt(1)) == doubted


def test_cells_that_are_no_numbers(tmp_path):
    table = read(tmp_path / "runs.csv", "a;b\nWAHR;007\n#DIV/0!;x\ninf;3\n1_0;\n")
    np.testing.assert_array_equal(table.numbers(0), [1, np.nan, np.nan, np.nan])
    assert table.values(1).tolist() == ["007", "x", 3, None]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\n0,25,0,5\n", "line 2 has more cells"),
        ('a,b,c\n1,2,"x\n3,4,y\n', "line 2 opens a quote"),
        (b"\xd0\xcf\x11\xe0", "old or encrypted"),
        (b"PK\x03\x04", "damaged workbook"),
    ],
)
def test_a_spoiled_file_is_refused(tmp_path, content, message):
    with pytest.raises(FileFormatError, match=message):
        read(tmp_path / "runs.csv", content)


@pytest.mark.parametrize("name", ["runs.csv", "runs.xlsx"])
def test_text_and_every_digit_survive(tmp_path, name):
    texts = ["=1+1", "-x", "@home", 'a "b", c', "two\nlines", "é – ß", "#N/A"]
    write_runs(tmp_path / name, [["a", "b"], *([0.1 + 0.2, text] for text in texts)])
    append_runs(tmp_path / name, read(tmp_path / name), [[0.1 + 0.2, "=2"]])
    table = read(tmp_path / name)
    assert table.texts(1) == [*texts, "=2"]
    assert set(table.numbers(0)) == {0.1 + 0.2}
    if name.endswith("csv"):
        assert ",=" not in (tmp_path / name).read_text("utf-8")
    else:
        assert {cell.data_type for cell in openpyxl.load_workbook(tmp_path / name).active["B"]} == {"s"}


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "utf-8-sig"])
def test_added_rows_take_the_locale_of_the_file(tmp_path, encoding):
    old, path = "Größe\r\na;b\r\n0,25;1", tmp_path / "runs.csv"
    append_runs(path, read(path, old.encode(encoding)), [[-0.5, None]])
    assert path.read_bytes() == f"{old}\r\n-0,5;\r\n".encode(encoding)


def test_other_sheets_are_kept_and_formulas_are_not_risked(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "runs.xlsx"
    book.active.append(["notes", 7])
    sheet = book.create_sheet("results")
    for row in (["Title"], [None, "a", "b"], [None, 1, 2]):
        sheet.append(row)
    book.save(path)
    append_runs(path, read(path), [[None, 3, 4]])
    assert read(path).numbers(2).tolist() == [2, 4]
    assert openpyxl.load_workbook(path).active["B1"].value == 7
    sheet["C3"] = "=B3*2"
    book.save(path)
    with pytest.raises(ValueError, match="formulas"):
        append_runs(path, read(path), [[None, 3, 4]])
    book.copy_worksheet(sheet)
    book.save(path)
    with pytest.raises(FileFormatError, match="both hold runs"):
        read(path)
