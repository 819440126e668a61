"""Nothing is dropped from a file of points, or added to it, on a guess or in silence."""

import json
import tracemalloc

import numpy as np
import pytest

import workbench as wb
from workbench.cli import main
from workbench.files.uploads import read_upload
from workbench.pages.nets import NetsModel

X = [[0.26, 0.29], [0.09, 0.6], [0.18, 0.05]]
PHYSICAL = [[326.2, 2.49], [309.2, 4.0], [318.8, 1.28]]


def table(top, row, labels=("", "", ""), x=X):
    return top + "".join(row.format(label, *point) + "\n" for label, point in zip(labels, x, strict=True))


PLAIN = table("", "{1},{2}")
RUNS = table("run,x,y,cost,notes\n", "{0},{1},{2},NA,see 3", ["R1", "R2", "R3"])


@pytest.fixture
def write(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "points.txt").write_text(text, encoding)
        return str(tmp_path / "points.txt")

    return write


@pytest.mark.parametrize(
    ("text", "expected", "said"),
    [
        (table("x,y,notes\n", "{1},{2},"), X, r"column 3 \('notes'\), with no values"),
        (table("x,y,notes\n", "{1},{2},{0}", ["ok", "redo run 3", "NA"]), X, r"column 3 \('notes'\), with text"),
        (table("x;who;y\n", "{1};{0};{2}", ["Ann, Bo", "", "Cy"]), X, r"column 2 \('who'\)"),
        (table("run,x,y,notes\n", "R,{1},{2},{0}", ["baseline", "", ""]), X, r"1 \('run'\) and 4 \('notes'\)"),
        (table("x y\n", "{1} {2} {0}", ["centre point", "", ""]), X, "column 3, with text"),
        (table("", "{1} {2} {0}", ["", "as in run 3", ""]), X, "column 3, with text"),
        (table("", "run #{0},{1},{2}", "123"), X, "column 1, with text"),
        (table("", "2024-01-0{0},{1},{2}", "123"), X, "column 1, with text"),
        (table('"V1" "V2"\n', '"{0}" {1} {2}', "358"), X, "column 1, as a row index"),
        (table('"T" "p"\n', '"{0}" {1} {2}', "835", PHYSICAL), PHYSICAL, "column 1, as a row index"),
        (table("run_id,x,y\n", "{0},{1},{2}", "124"), X, r"\('run_id'\), as a row index"),
        (table("Sample No.,T,p\n", "{0},{1},{2}", "124", PHYSICAL), PHYSICAL, "as a row index"),
        (table("x,y,caseID\n", "{1},{2},{0}", "724"), X, r"column 3 \('caseID'\), as a row index"),
        (table("#,x,y\n", "{0},{1},{2}", "124"), X, "as a row index"),
        (table(",0,1\n", "{0},{1},{2}", "abc"), X, "line 1, '0,1', as a header"),
        ("0\n0.261612\n0.091916\n0.187901", [[0.261612], [0.091916], [0.187901]], "line 1, '0'"),
        ("3 2\n326.2 2.49\n309.2 4.00\n318.8 1.28", PHYSICAL, "line 1, '3 2', as the size"),
        ("3\n" + PLAIN, X, "line 1, '3', as the size"),
        ("2\n3\n" + PLAIN, X, "line 2, '3', as the size"),
        ("3 2\n" + PLAIN, X, "as the size"),
        (table("Sobol', scrambled, n = 3\nid,x,y\n", "{0},{1},{2}", "124"), X, r"\('id'\), as a row index"),
        (table(",0,1,notes\n", "{0},{1},{2},ok", "124"), X, "as a row index"),
        ("Seed: 42\n" + table("", "{0} {1} {2}", "abc"), X, "line 1 .*Seed: 42"),
        (table('x,y,"long\nnotes"\n', "{1},{2},{0}", ['"two\nlines"', "", ""]), X, "'long notes'"),
        (table("", "{1},{2},{0}", ['"stray', "ok", 'a 5"']), X, "column 3, with text"),
        (table("run,x,y\n-,m,kg\n", "{0},{1},{2}", "124"), X, r"\('run'\), as a row index.*'-,m,kg'"),
        ("seed,42\nx,y\n" + PLAIN, X, "line 1 .*seed,42"),
        ("3 points\n0.1\n0.7\n0.4", [[0.1], [0.7], [0.4]], "line 1, '3 points', as a title"),
        ("x,y\nfailed,failed\n" + PLAIN, X, "line 2, 'failed,failed'"),
        (PLAIN + "#\n" + PLAIN, X + X, "two sets of points, which begin on lines 1 and 5"),
        ("".join(f"# set {k}\n{PLAIN}" for k in range(3)), X * 3, "3 sets"),
        ("# lattice\n2\n8\n1\n3", [[2], [8], [1], [3]], "read_generator"),
    ],
)
def test_what_is_left_out_is_said(text, expected, said, write):
    with pytest.warns(wb.WorkbenchWarning, match=said):
        assert wb.read_points(write(text)).tolist() == expected


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("A design\n#\n# by hand\nx,y\n\n" + PLAIN + "\n#\n", {}, X),
        ("k,n,damping\n1200,5,0.26\n4000,9,0.09\n2500,2,0.19", {}, [[1200, 5, 0.26], [4000, 9, 0.09], [2500, 2, 0.19]]),
        ("n,x\n40,0.1\n12,0.7\n25,0.4", {}, [[40, 0.1], [12, 0.7], [25, 0.4]]),
        ("0\n0.618034\n0.236068\n0.854102", {}, [[0], [0.618034], [0.236068], [0.854102]]),
        ("x,y\n3,2\n" + PLAIN.replace("0.", "7."), {}, [[3, 2], [7.26, 7.29], [7.09, 7.6], [7.18, 7.05]]),
        (table("id,x,y\n", "{0},{1},{2}", "124"), {"index": True}, X),
        (table("", "{0},{1},{2}", "abc"), {"index": True}, X),
        ("3 2\n" + table("", "{1} {2}"), {"header": True}, X),
        (RUNS, {"columns": ["x", "y"]}, X),
        (RUNS, {"columns": ["y", 1]}, [point[::-1] for point in X]),
        ("a,b,c\n1,2,3\n4,5,6", {"columns": np.array([2, 0, 1])}, [[3, 1, 2], [6, 4, 5]]),
        ("a,b,c\n1,,3\n4,5,6\n7,#N/A,9", {"columns": ["c", "a"]}, [[3, 1], [6, 4], [9, 7]]),
        (table('"V1" "V2"\n', '"{0}" {1} {2}', "358"), {"columns": ["V1", "V2"]}, X),
        (table("# t x y\n", "{0} {1} {2}", "124"), {"columns": ["x", "y"]}, X),
        ("0,1\n" + PLAIN, {"columns": ["1"]}, [[0.29], [0.6], [0.05]]),
        ("wall time\n0.5\n0.7", {"columns": "wall time"}, [[0.5], [0.7]]),
    ],
)
def test_no_warning_for_plain_tables_or_for_what_was_asked(text, options, expected, write):
    assert wb.read_points(write(text), **options).tolist() == expected


@pytest.mark.parametrize(
    ("text", "option", "kept", "without"),
    [
        (table("", "{0} {1} {2}", "124"), "index", (3, 3), (3, 2)),
        (table("", "{0} {1} {2}", "201"), "index", (3, 3), (3, 2)),
        (table("layers,x,y\n", "{0},{1},{2}", "123"), "index", (3, 3), (3, 2)),
        (table("k,T,p\n", "{0},{1},{2}", "456", PHYSICAL), "index", (3, 3), (3, 2)),
        (table("id,x,y\n", "{0},{1},{2}", "112"), "index", (3, 3), (3, 2)),
        (table("x y\n", "{0} {1} {2}", "835"), "index", (3, 3), (3, 2)),
        ("0\n0.26\n0.09\n0.18", "header", (4, 1), (3, 1)),
        ("3 2\n1 5\n4 4\n2 7", "header", (4, 2), (3, 2)),
        ("9,2\n" + PLAIN, "header", (4, 2), (3, 2)),
        ("2020,2021\n" + PLAIN, "header", (4, 2), (3, 2)),
    ],
)
def test_unclear_evidence_asks_for_the_option(text, option, kept, without, write):
    with pytest.raises(wb.FileFormatError, match=f"give {option}=True or {option}=False"):
        wb.read_points(write(text))
    assert wb.read_points(write(text), **{option: False}).shape == kept
    assert wb.read_points(write(text), **{option: True}).shape == without


@pytest.mark.parametrize(
    "error", ["#N/D", "#¡VALOR!", "#Н/Д", "#ЗНАЧ!", "#¿NOMBRE?", "#DIV/0!", "#PUUTTUU!", "#SAKNAS"]
)
@pytest.mark.parametrize("line", [2, 3, 4])
def test_a_spreadsheet_error_in_any_language_is_no_comment(error, line, write):
    lines = ["x;y", "0,1;0,2", "0,8;0,9"]
    lines.insert(line - 1, f"{error};0,5")
    with pytest.raises(wb.FileFormatError, match=f"line {line}: '#"):
        wb.read_points(write("\n".join(lines)))


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        ("a,b,0.1\n0.1,0.2,0.3\n0.4,0.5,0.6", None, "line 1: 'a'"),
        ("0.1,a\n0.2,b\n0.3,0.5", None, "line 1: 'a'.*line 3 has a number.*columns="),
        ("0.1;1.250,5\n0.2;7", None, "line 1: '1.250,5' groups its thousands"),
        ("0.1,5mm\n0.2,7mm", None, "line 1: '5mm'"),
        ("run,x,y\nR1,,\nR2,0.1,0.2\nR3,0.3,0.4", None, "line 2.*no values"),
        ("7\n" + PLAIN, None, "line 1.*not the size"),
        (RUNS.replace("NA", "NaN"), None, "line 2: 'NaN'.*columns="),
        (RUNS.replace("NA", "7", 1), None, "line 3: 'NA'.*columns="),
        (RUNS, ["x", "notes"], "line 2: 'see 3'"),
        (RUNS, ["X"], "no column is named 'X'; line 1 has 'run', 'x'"),
        (RUNS, [5], "has 5 columns"),
        (RUNS, ["x", 1], "twice"),
        ("x,x\n" + PLAIN, ["x"], "2 columns are named 'x'"),
        (PLAIN, ["x"], "no header"),
        ("1 2 3\n4 6\n7 8 9", [1], "line 2"),
    ],
)
def test_refusals_name_the_cause(text, columns, message, write):
    with pytest.raises(wb.FileFormatError, match=message):
        wb.read_points(write(text), columns=columns)


@pytest.mark.parametrize("columns", [[], [-1], [0.5], [True], {"x", "y"}])
def test_bad_columns(columns, write):
    with pytest.raises((TypeError, ValueError), match="columns must list"):
        wb.read_points(write(PLAIN), columns=columns)


def test_columns_of_npy(tmp_path):
    x = wb.Halton(4).points(999)
    np.save(tmp_path / "x.npy", x)
    assert np.array_equal(wb.read_points(tmp_path / "x.npy", columns=[3, 0, 1]), x[:, [3, 0, 1]])


def test_assess_takes_columns_and_says_what_it_left_out(write, capsys):
    def assess(text, *flags):
        assert main(["assess", write(text), "--json", *flags]) == 0
        return json.loads(capsys.readouterr().out)

    measures = assess(PLAIN)["measures"]
    for columns in (["x,y"], ["2", "3"], ["x,3"]):
        assert assess(RUNS, "--columns", *columns)["measures"] == measures
    noted = assess(table("id,x,y\n", "{0},{1},{2}", "124"))
    assert noted["measures"] == measures and "('id'), as a row index (--no-index keeps it)" in noted["notes"][0]
    assert main(["assess", write("3\n" + PLAIN)]) == 0 and "note: left out line 1, '3'" in capsys.readouterr().out
    assert main(["assess", write(RUNS.replace("NA", "NaN"))]) == 2
    assert "list the others in --columns" in capsys.readouterr().err
    assert main(["assess", write(RUNS), "--columns", "0"]) == 2 and "--columns" in capsys.readouterr().err


@pytest.mark.parametrize("view", ["intervals", "measures"])
def test_the_page_says_what_it_left_out(view):
    model = NetsModel(view=view)
    model.open_file(read_upload("runs.csv", table("# sobol\nid,x,y\n", "{0},{1},{2}", "124").encode()))
    assert "runs.csv: left out column 1 ('id'), as a row index." in model.scene().notes
    model.change(sequence="sobol")
    assert not any("runs.csv" in note for note in model.scene().notes)


def test_messages_count_points_and_coordinates_from_one():
    with pytest.raises(ValueError, match="coordinate 2 of point 3 is 7"):
        wb.discrepancy([[0, 0], [0, 0], [0, 7]])
    with pytest.raises(ValueError, match=r"point 1 \(counting from 1\) is \(nan"):
        wb.discrepancy([[np.nan, 0], [0, 0]])


def read_and_measure(path):
    """The points, and the peak of memory over the file's size."""
    read_points = wb.read_points
    tracemalloc.start()
    try:
        return read_points(path, index=True), tracemalloc.get_traced_memory()[1] / path.stat().st_size
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("shape", "decimals", "encoding"), [((4, 20_000), 3, "utf-8"), ((8000, 6), 2, "utf-8"), ((1, 30_000), 16, "utf-16")]
)
def test_text_takes_at_most_three_times_its_size(shape, decimals, encoding, tmp_path):
    x = np.random.default_rng(1).random(shape).round(decimals)
    lines = [",".join(['"a, b"', *(f"x{j}" for j in range(shape[1]))])]
    lines += [",".join([f"p{i}", *map(repr, row)]) for i, row in enumerate(x.tolist())]
    (tmp_path / "x.csv").write_text("\n".join(lines), encoding)
    read, ratio = read_and_measure(tmp_path / "x.csv")
    assert np.array_equal(read, x) and ratio < 3


@pytest.mark.parametrize(("dtype", "order"), [("<f8", "C"), (">f4", "F")])
def test_npy_takes_at_most_three_times_its_size(dtype, order, tmp_path):
    x = np.asarray(np.random.default_rng(1).random((30_000, 5)), dtype, order)
    np.save(tmp_path / "x.npy", x)
    read, ratio = read_and_measure(tmp_path / "x.npy")
    assert np.array_equal(read, x) and ratio < 3
