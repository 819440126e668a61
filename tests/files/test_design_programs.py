"""Tables as Minitab, JMP, Design-Expert and R save them, and evidence that comes late in a file."""

import itertools

import pytest

import workbench as wb
from workbench.files.notes import Notes
from workbench.files.points import parse_points

X = [[0.125, 0.625, 0.375], [0.875, 0.25, 0.5], [0.3125, 0.0625, 0.9375], [0.5625, 0.8125, 0.1875]]
CODED = [[1, -1, 1], [0, 0, 0], [1, 1, 1], [-1, 1, -1]]


def table(header, before=("",) * 4, after="", x=X):
    rows = (f"{label}{','.join(map(str, point))}{after}" for label, point in zip(before, x, strict=True))
    return "\r\n".join([header, *rows])


def read(text, **options):
    x = parse_points(text.encode(), notes := Notes(), **options)
    return x.tolist(), "; ".join(notes.warnings)


@pytest.mark.parametrize("delimiter", [",", "\t", ";"])
@pytest.mark.parametrize(
    ("header", "before"),
    [
        ("StdOrder,RunOrder,PtType,Blocks", ["3,1,1,1,", "1,2,1,1,", "4,3,1,1,", "2,4,1,1,"]),
        ("StdOrder,RunOrder,CenterPt,Blocks", ["3,1,1,1,", "1,2,0,1,", "4,3,1,2,", "2,4,-1,2,"]),
        ("StdRfolge,DlaufRfolge,PunktTyp,Blöcke", ["3,1,1,1,", "1,2,1,1,", "4,3,1,2,", "2,4,1,2,"]),
        ("Std,Run,Block", ["3,1,1,", "1,2,1,", "4,3,2,", "2,4,2,"]),
        ("run.order,std.order,Block", ["1,2,1,", "2,1,1,", "1,1,2,", "2,2,2,"]),
        ("Pattern,Block", ["+−+,1,", "000,1,", "a00,2,", "0A0,2,"]),
        ("Pattern", ["123,", "211,", "332,", "121,"]),
    ],
)
def test_bookkeeping_is_left_out_and_named(header, before, delimiter):
    x, said = read(table(f"{header},A,B,C", before).replace(",", delimiter))
    assert x == X and all(repr(name) in said for name in header.split(","))


@pytest.mark.parametrize("x", [X, CODED])
def test_a_pattern_that_looks_like_a_number_in_any_row(x):
    for labels in itertools.product(["+-+,", "000,", "0+-,"], repeat=4):
        assert read(table("Pattern,X1,X2,X3,Y", labels, ",", x))[0] == x, labels


@pytest.mark.parametrize("mark", ["*", ".", "•", "NA", "n/a"])
@pytest.mark.parametrize("header", ["C1,C2,C3,C4", ""])
@pytest.mark.parametrize("delimiter", ["\t", " ", ","])
def test_a_response_that_is_not_filled_in(mark, header, delimiter):
    x, said = read(table(header, after=f",{mark}").replace(",", delimiter))
    assert x == X and "column 4" in said and "no values" in said


@pytest.mark.parametrize("mark", ["*****", "NaN", "#DIV/0!"])
def test_a_column_that_failed_is_refused(mark):
    with pytest.raises(wb.FileFormatError, match=r"line 2.*column 4.*columns="):
        read(table("a,b,c,d", after=f",{mark}"))


@pytest.mark.parametrize(
    ("name", "values", "said"),
    [
        ("blocks", "1 2 1 2", "suggests groups"),
        ("setting", "1 1 1 1", "never changes"),
        ("blocks", "64 8 16 32", ""),
        ("std", "0.5 2 1 3", ""),
        ("pattern", "2 1 1 3", ""),
    ],
)
def test_what_could_be_a_factor_is_kept(name, values, said):
    x, warned = read(table(f"{name},A,B,C", [f"{value}," for value in values.split()]))
    assert [point[0] for point in x] == list(map(float, values.split()))
    assert said in warned if said else not warned


def test_options_keep_the_bookkeeping():
    text = table("StdOrder,Blocks,A,B,C", ["3,1,", "1,2,", "4,1,", "2,2,"])
    assert read(text, index=False)[0][0] == [3, 1, *X[0]]
    assert read(text, index=True)[0] == X
    assert read(text, columns=["Blocks", "A"]) == ([[1, 0.125], [2, 0.875], [1, 0.3125], [2, 0.5625]], "")


def test_a_row_of_totals_below_patterns():
    with pytest.raises(wb.FileFormatError, match="line 6: 'Total' looks like a summary"):
        read(table("Pattern,A,B,C", ["+-+,", "000,", "++-,", "-+-,"]) + "\nTotal,1.875,1.75,2")


def test_a_table_copied_with_its_code_fence():
    assert read(f"```csv\n{table('a,b,c')}\n```\n") == (X, "")


def test_a_comma_at_the_thousands_is_seen_however_late():
    text = "T;p\n" + "".join(f"{k * 7 % 999};{k % 7}\n" for k in range(600)) + "1,250;3\n"
    with pytest.raises(wb.FileFormatError, match="line 602: the comma in '1,250' may group thousands"):
        read(text)
    assert read(text + "0,5;1")[0][-2:] == [[1.25, 3], [0.5, 1]]


def test_no_index_is_kept_because_there_are_many():
    assert read(table(",Unnamed: 0.1,Unnamed: 0,a,b,c", [f"{k},{k},{2 * k}," for k in range(4)]))[0] == X
    with pytest.raises(wb.FileFormatError, match=r"column 9 .* may be a row index"):
        read(table("Unnamed: 0," * 9 + "a,b,c", [f"{k}," * 9 for k in range(4)]))
