import datetime
import io
import warnings
import zipfile

import openpyxl
import pandas as pd
import pytest

import workbench as wb
from workbench.files.points import parse_points
from workbench.files.uploads import read_upload

X = [[0.125, 0.5], [0.75, 1e-9], [0, 0.875]]
SHEET = "xl/worksheets/sheet1.xml"


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def edited(content, old, new, part=SHEET):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as copy:
        assert old in source.read(part)
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(old, new) if name == part else source.read(name))
    return file.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "design.xlsx").write_bytes(content)
        return wb.read_points(tmp_path / "design.xlsx", **options).tolist()

    return read


def test_openpyxls_warnings_are_kept_from_the_user_and_no_filter_is_left(read):
    extension = b'<extLst><ext uri="{78C0D931-6437-407d-A8EE-F0AAD7539E65}"/></extLst></worksheet>'
    content = edited(workbook(design=X), b"</worksheet>", extension)
    with pytest.warns(UserWarning, match="extension is not supported"):
        openpyxl.load_workbook(io.BytesIO(content))
    with warnings.catch_warnings(action="error"):
        filters = list(warnings.filters)
        assert read(content) == X and warnings.filters == filters


def test_a_sheet_as_people_lay_it_out(read):
    rows = [["A design"], [], [None, "% load", "mass\n(kg)"], *([None, *point] for point in X)]
    content = workbook(about=[["Made by hand"]], design=rows, spare=[])
    assert read(content) == read_upload("d.xlsx", content).source.tolist() == X
    assert read(content, columns=["mass (kg)", "% load"]) == [point[::-1] for point in X]


def test_as_pandas_saves_it(read):
    file = io.BytesIO()
    pd.DataFrame(X).to_excel(file)
    with pytest.warns(wb.WorkbenchWarning, match="as a row index.*as a header"):
        assert read(file.getvalue()) == X


def test_dates_and_truth_values_are_no_coordinates(read):
    rows = [[datetime.date(2024, 5, 1), *point, True] for point in X]
    with pytest.warns(wb.WorkbenchWarning, match="columns 1 and 4, with text"):
        assert read(workbook(design=rows)) == X


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("#DIV/0!", "'#DIV/0!'"),
        (datetime.date(2024, 5, 1), "'2024-05-01"),
        (None, "a value is missing"),
        ("=1/4", "the cell in column 1 is a formula with no saved value"),
    ],
)
def test_a_cell_that_is_no_number_is_named_by_its_row(cell, message, read):
    with pytest.raises(wb.FileFormatError, match=f"line 5: {message}"):
        read(workbook(design=[*X, [], [cell, 0.5]]))


def test_a_formula_gives_its_saved_value(read):
    content = workbook(design=[*X, ["=1/4", 0.5]])
    empty = b"<v></v>" if b"<v></v>" in zipfile.ZipFile(io.BytesIO(content)).read(SHEET) else b"<v />"
    assert read(edited(content, empty, b"<v>0.3</v>")) == [*X, [0.3, 0.5]]
    with pytest.warns(wb.WorkbenchWarning, match="every formula is 0"):
        read(edited(content, empty, b"<v>0</v>"))


def test_several_sheets_of_numbers_need_a_choice(read):
    content = workbook(first=X, second=X[::-1])
    with pytest.raises(wb.FileFormatError, match="'first' and 'second' hold numbers; give sheet="):
        read(content)
    with pytest.raises(wb.FileFormatError, match="no sheet is named 'third'"):
        read(content, sheet="third")
    assert read(content, sheet="second") == X[::-1]
    with pytest.warns(wb.WorkbenchWarning, match="left out the sheet 'settings'"):
        assert read(workbook(settings=[["seed", 1]], design=X)) == X


def test_a_wrongly_stated_extent_loses_no_row(read):
    assert read(edited(workbook(design=X), b'ref="A1:B3"', b'ref="A1:A1"')) == X


@pytest.mark.parametrize(
    "more",
    [b" " * 2**21, b"<row/>" * 40_000, b'<row><c r="XFD4"/></row>' * 100, b'<row r="999999999999"/>'],
    ids=["bytes", "elements", "far columns", "far row"],
)
def test_a_small_workbook_cannot_unpack_to_a_huge_one(more):
    content = edited(workbook(design=X), b"</sheetData>", more + b"</sheetData>")
    with pytest.raises(wb.LimitError, match="save the sheet as CSV"):
        parse_points(content, greatest=2**20)


def test_uploads_have_the_tighter_limit():
    with pytest.raises(wb.LimitError, match="32 MiB"):
        read_upload("d.xlsx", edited(workbook(design=X), b"</sheetData>", b" " * 2**25 + b"</sheetData>"))


@pytest.mark.parametrize(
    "content",
    [
        workbook(design=X)[:-40],
        edited(workbook(design=X), b"</sheetData>", b""),
        edited(workbook(design=X), b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet'),
        edited(workbook(a=X, b=X), b"sheet2.xml", b"sheet1.xml", "xl/_rels/workbook.xml.rels"),
    ],
    ids=["cut short", "bad XML", "entities", "shared part"],
)
def test_damaged_workbooks(content):
    with pytest.raises(wb.FileFormatError, match="damaged workbook"):
        parse_points(content)
