import io
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import workbench as wb
from workbench.files.generators import parse_generator
from workbench.files.points import parse_points
from workbench.files.uploads import read_upload

X = np.array([[0.125, 0.5], [0.75, 0.0625], [0.03125, 0.875]])
CLEAN = "0.125,0.5\n0.75,0.0625\n0.03125,0.875\n"

SAME = {
    "clean": CLEAN,
    "old Mac": CLEAN.replace("\n", "\r"),
    "title and header": "Run 7 of the design\n\nx1,x2\n" + CLEAN,
    "padded title": "Sobol points (n = 3),,\n,,\nx,y,\n" + CLEAN.replace("\n", ",\n") + ",,\n",
    "comments": "# 3 points\n% 2 columns\n0.125,0.5 # first\n\n// more\n0.75,0.0625\n### 2 more\n0.03125,0.875",
    "German Excel": "sep=;\nx;y\n0,125;0,5\n0,75;6,25E-02\n0,03125;0,875\n;\n",
    "quoted decimal commas": '"0,125","0,5"\n"0,75","0,0625"\n"0,03125","0,875"',
    "spaces and decimal commas": "0,125 0,5\n0,75 0,0625\n0,03125 0,875",
    "begins at B2": ",,\n,x,y\n,0.125,0.5\n,0.75,0.0625\n,0.03125,0.875",
    "percent": "12.5%\t50%\n75%\t6.25%\n3.125%\t87.5%",
    "R write.csv": '"","V1","V2"\n"1",0.125,0.5\n"2",0.75,0.0625\n"3",0.03125,0.875',
    "R write.table": '"V1" "V2"\n"1" 0.125 0.5\n"2" 0.75 0.0625\n"3" 0.03125 0.875',
    "R print": "       [,1]   [,2]\n[1,] 0.125 0.5\n[2,] 0.75 0.0625\n[3,] 0.03125 0.875",
    "row labels": "name,x,y\np1,0.125,0.5\np2,0.75,0.0625\np3,0.03125,0.875",
    "bare index": "1 0.125 0.5\n2 0.75 0.0625\n3 0.03125 0.875",
    "named index with gaps": "id,x,y\n4,0.125,0.5\n9,0.75,0.0625\n2,0.03125,0.875",
    "MATLAB ascii": "   1.25000e-01   5.00000e-01\n   7.50000e-01   6.25000e-02\n   3.12500e-02   8.75000e-01\n",
    "MATLAB rows": "0.125 0.5;\n0.75 0.0625;\n0.03125 0.875;",
    "Fortran": "    3    2\n 0.125D+00 .5d0\n 7.5Q-001 0.625-001\n +3.125E−02 8.75×10^-1",
    "tabs and spaces": "0.125 \t0.5\n0.75  0.0625\n0.03125\t\t0.875",
}


@pytest.mark.parametrize("name", SAME)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_every_spelling_gives_the_clean_array(name, encoding):
    assert np.array_equal(parse_points(SAME[name].encode(encoding)), X)


def test_a_legacy_code_page():
    assert np.array_equal(parse_points(("Größe,Höhe\n" + CLEAN).encode("cp1252")), X)


@pytest.mark.parametrize("points", [wb.Sobol(1), wb.Sobol(2), wb.Halton(3), wb.PseudoRandom(3, seed=1)])
@pytest.mark.parametrize(
    "options", [{}, {"index": False}, {"header": False}, {"sep": ";", "decimal": ","}, {"sep": "\t"}, {"sep": " "}]
)
def test_as_pandas_saves_them(points, options):
    x = points.points(9)
    assert np.array_equal(parse_points(pd.DataFrame(x).to_csv(**options).encode()), x)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0\n0.5\n0.25", [[0], [0.5], [0.25]]),
        ("0,0\n0.5,0.5", [[0, 0], [0.5, 0.5]]),
        ("0\n0,5\n0,25", [[0], [0.5], [0.25]]),
        ("x,y\n0,1\n0.5,0.5", [[0, 1], [0.5, 0.5]]),
        ("0.5,0.25", [[0.5, 0.25]]),
        ("x,y\n0,0\n0,1\n1,0", [[0, 0], [0, 1], [1, 0]]),
        ("-3.5 20\n7 1e3", [[-3.5, 20], [7, 1000]]),
    ],
)
def test_whole_numbers_that_are_points_stay(text, expected):
    assert parse_points(text.encode()).tolist() == expected


@pytest.mark.parametrize(
    ("text", "message", "options", "expected"),
    [
        ("0,5\n0,25", "line 1.*decimal=", {"decimal": ","}, [[0.5], [0.25]]),
        ("0,1\n0.3,0.7", "line 1.*header=", {"header": True}, [[0.3, 0.7]]),
        ("0,1\n0.3,0.7", "line 1.*header=", {"header": False}, [[0, 1], [0.3, 0.7]]),
        ("0 0.3\n1 0.7", "line 1.*index=", {"index": True}, [[0.3], [0.7]]),
        ("1 30.5\n2 70.5\n3 2.5", "line 1.*index=", {"index": False}, [[1, 30.5], [2, 70.5], [3, 2.5]]),
        ("1,234\t2,500", "thousands", {"decimal": ","}, [[1.234, 2.5]]),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(text, message, options, expected):
    with pytest.raises(wb.FileFormatError, match=message):
        parse_points(text.encode())
    assert parse_points(text.encode(), **options).tolist() == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no points"),
        ("x,y\n", "line 1"),
        ("0.1,abc\n" + CLEAN, "line 1: 'abc'"),
        ("abc,0.1\n" + CLEAN, "line 1: 'abc'"),
        ("NA,NA\n" + CLEAN, "line 1: 'NA'"),
        ("0.1,\n" + CLEAN, "line 1 has 1"),
        (",0.1\n" + CLEAN, "line 1: a value is missing"),
        (CLEAN + "0.1,nan", "line 4: 'nan'"),
        (CLEAN + "#N/A,0.5", "line 4: '#N/A'"),
        (CLEAN + "#####,0.5", "line 4"),
        (CLEAN + "0.1,1e999", "line 4.*too large"),
        (CLEAN + "0.1,1_0", "line 4: '1_0'"),
        (CLEAN + "0.1,0.2,0.3", "line 4: it has 3 cells"),
        (CLEAN + "x,y\n" + CLEAN, "line 4: 'x'"),
        ("0,5;0,25\n0.5;0.25", "line 2: decimal points and commas"),
        ("x,y\n0,125,0,5\n0,75,0,25", "both decimals and columns"),
        ("a,0.1\nb,0.3\nMean,0.2", "line 3.*summary"),
        ("   1.0e-03 *\n\n 0.1 0.2\n 0.3 0.4", "line 1.*scale factor"),
    ],
)
def test_damage_is_reported_with_its_line(text, message):
    with pytest.raises(wb.FileFormatError, match=message):
        parse_points(text.encode())


def npy(array, **options):
    file = io.BytesIO()
    np.save(file, array, **options)
    return file.getvalue()


@pytest.mark.parametrize("array", [X, np.asfortranarray(X), X.astype(">f4")])
def test_npy(array):
    assert np.array_equal(parse_points(npy(array)), X)


class Trap:
    def __reduce__(self):
        return pytest.fail, ("a pickle was loaded",)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (npy(np.array([Trap()]), allow_pickle=True), "never loaded"),
        (pickle.dumps(Trap()), "never loaded"),
        (npy(X)[:-3], "cut short"),
        (npy(X * 1j), "complex"),
        (npy(X[None]), r"shape \(n, d\)"),
        (b"PK\x03\x04rest", "workbook"),
    ],
)
def test_other_binary_files(content, message):
    with pytest.raises(wb.FileFormatError, match=message):
        parse_points(content)


@pytest.mark.parametrize("reader", [wb.read_points, wb.read_generator, wb.load_study])
def test_a_file_past_the_limit_is_refused_unread(reader, tmp_path):
    with open(tmp_path / "huge", "wb") as file:
        file.truncate(2**31)
    with pytest.raises(wb.LimitError, match="MiB"):
        reader(tmp_path / "huge")


@settings(max_examples=300)
@given(
    st.integers(3, 12),
    st.integers(1, 4),
    st.sampled_from([",", ";", "\t", "  ", ", "]),
    st.sampled_from(["%r", "%.17e", "%.17E"]),
    st.lists(st.booleans(), min_size=5, max_size=5),
    st.sampled_from(["none", "owen"]),
)
def test_generated_tables_are_read_exactly_or_called_ambiguous(n, d, delimiter, spelling, flags, randomize):
    comma, title, header, index, blanks = flags
    x = wb.Halton(d, randomize=randomize, seed=n).points(n)
    rows = [[str(i)] * index + [spelling % value for value in row] for i, row in enumerate(x.tolist())]
    if comma and "," not in delimiter:
        rows = [[cell.replace(".", ",") for cell in row] for row in rows]
    lines = ["Points of 2026"] * title + [delimiter.join(["i"] * index + [f"x{j}" for j in range(d)])] * header
    try:
        assert np.array_equal(
            parse_points("\n\n"[: 1 + blanks].join(lines + list(map(delimiter.join, rows))).encode()), x
        )
    except wb.FileFormatError as error:
        assert d == 1 and comma and "decimal=" in str(error)


LATTICE = "# lattice\n# three coordinates\n3 # dimensions\n64\n1\n19\n27\n"
DNET = "# dnet\n3 # base\n2\n9 # size\n2\n3 1\n3 4\n"
JOE_KUO = "d       s       a       m_i\n2 1 0 1\n3 2 1 1 3\n4 3 1 1 3 1\n"
PIECES = [
    "0",
    "1",
    "2",
    "0.5",
    ",",
    ";",
    "\t",
    " ",
    "\n",
    "\n",
    '"',
    "'",
    "#",
    "%",
    "x",
    "e",
    "-",
    ".",
    "|",
    "nan",
    "sep=",
    "9" * 30,
]


@settings(max_examples=1500)
@given(
    st.sampled_from(
        [b"", CLEAN.encode(), npy(X), LATTICE.encode(), DNET.encode(), JOE_KUO.encode(), CLEAN.encode("utf-16")]
    ),
    st.integers(0, 140),
    st.integers(0, 4),
    st.lists(st.sampled_from(PIECES), max_size=14).map("".join).map(str.encode) | st.binary(max_size=6),
)
def test_only_our_own_errors_come_out(original, place, dropped, inserted):
    content = original[:place] + inserted + original[place + dropped :]
    for read in (
        parse_points,
        lambda c: parse_generator(c).points(1),
        lambda c: read_upload("f", c) and np.ones((1, 1)),
    ):
        try:
            x = read(content)
        except (wb.FileFormatError, wb.LimitError):
            continue
        assert x.ndim == 2 and np.isfinite(x).all()


@pytest.mark.parametrize(
    ("text", "same", "n"),
    [
        (LATTICE, wb.Lattice(vector=[1, 19, 27], size=64), 64),
        (DNET, wb.DigitalNet(matrices=wb.Faure(3).generating_matrices()[:2, :2, :2], base=3), 9),
        (DNET.replace("9 # size", "2"), wb.DigitalNet(matrices=[[[1, 0], [0, 1]], [[1, 1], [0, 1]]], base=3), 9),
        (f"# dnet\n2\n1\n4\n64\n{2**63} {2**62 + 1}", wb.VanDerCorput(), 4),
        (JOE_KUO, wb.Sobol(4), 100),
        ("# soboljk\n" + JOE_KUO.partition("\n")[2], wb.Sobol(4), 100),
    ],
)
def test_generators(text, same, n, tmp_path):
    (tmp_path / "g.txt").write_text(text.replace("\n", "\r\n"), encoding="utf-8-sig")
    assert np.array_equal(wb.read_generator(tmp_path / "g.txt").points(n), same.points(n))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN, "line 1.*# lattice"),
        (LATTICE + "5\n", "line 8.*states 3 coordinates and has 4"),
        (LATTICE.replace("19", "1.9"), "line 6: '1.9'"),
        (DNET.replace("3 4", "3 9"), "line 7: 9 has more than 2 digits"),
        (DNET.replace("9 # size", "27"), "line 6.*do not fit"),
        (JOE_KUO.replace("1 3 1\n", "1 2 1\n"), "line 4.*must be odd"),
        (JOE_KUO.replace("4 3 1", "4 3 3"), "line 4.*not a primitive"),
        (JOE_KUO.replace("4 3 1", "5 3 1"), "line 4: coordinate 4"),
    ],
)
def test_damaged_generators(text, message):
    with pytest.raises(wb.FileFormatError, match=message):
        parse_generator(text.encode())
