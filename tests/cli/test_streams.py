"""Printing to streams that lack mathematical symbols, and files whose encoding must not depend on the system."""

import ast
import contextlib
import io
import re
from pathlib import Path

import pytest

import workbench as wb
from workbench.cli import main
from workbench.cli.entry import _COMMANDS
from workbench.common.streams import printable

SOURCES = {file: file.read_text(encoding="utf-8") for file in Path(wb.__file__).parent.rglob("*.py")}
narrow = pytest.mark.parametrize("encoding", ["cp1252", "ascii"])


def printed(encoding, work):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    with contextlib.redirect_stdout(stream), contextlib.redirect_stderr(stream), contextlib.suppress(SystemExit):
        work()
    return stream.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize(
    ("text", "encoding", "expected"),
    [
        ("0.5 ± 0.1 at 2¹⁰, x²", "cp1252", "0.5 ± 0.1 at 2^10, x²"),
        ("0.5 ± 0.1 at N⁻¹", "ascii", "0.5 +/- 0.1 at N^-1"),
        ("cos(2πu₁ + Σ aⱼxⱼ)ᵈ⁺¹", "ascii", "cos(2 pi u_1 + sum a_j x_j)^(d+1)"),
        ("Joe–Kuo, Lévy, −⅓…", "ascii", "Joe-Kuo, Levy, -1/3..."),
        ("Σ xⱼ", "utf-8", "Σ xⱼ"),
        ("点 \udcff", "ascii", r"\u70b9 \udcff"),
    ],
)
def test_only_what_is_lacking_is_respelled(text, encoding, expected):
    assert printable(text, encoding) == expected


@narrow
def test_the_catalogue_prints_to_any_stream(encoding):
    file = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    print(wb.catalogue, file=file)
    for text in (file.buffer.getvalue().decode(encoding), printed(encoding, lambda: print(repr(wb.catalogue)))):
        assert "cos(2 pi u_1 + sum a_j x_j)" in text and not {"?", "\\"} & set(text)


PUBLIC_OBJECTS = {
    "result": lambda: wb.integrate(wb.catalogue["genz-gaussian"], n=256, seed=1),
    "ranking": lambda: wb.recommend(wb.catalogue["genz-gaussian"], seed=1),
    "study": lambda: wb.convergence(wb.catalogue["shaking-f2"], {"Σ₁": wb.Sobol()}, sizes=[16, 32], runs=2, seed=1),
    "indices": lambda: wb.sobol_indices(wb.catalogue["shaking-f2"], n=256, seed=1),
    "long point set": lambda: wb.Lattice(vector=list(range(1, 400, 2)), size=1024),
    "problems": lambda: [wb.catalogue[name] for name in wb.catalogue],
}


@narrow
@pytest.mark.parametrize("name", PUBLIC_OBJECTS)
def test_public_objects_print(name, encoding):
    made = PUBLIC_OBJECTS[name]()
    text = printed(encoding, lambda: print(made))
    assert text.strip() and "?" not in text and "\\u" not in text


@narrow
@pytest.mark.parametrize("command", _COMMANDS)
def test_help_prints(command, encoding):
    text = printed(encoding, lambda: main([command, "--help"]))
    assert text.startswith("usage: ") and "\\u" not in text


def test_results_and_errors_of_commands_stay_readable():
    assert " +/- " in printed("ascii", lambda: main(["integrate", "x1*x2", "-n", "256", "--seed", "1"]))
    assert "pi_1.csv" in printed("cp1252", lambda: main(["assess", "π₁.csv"]))


def test_every_text_file_is_opened_with_an_encoding():
    for file, source in SOURCES.items():
        for call in (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)):
            name, text = ast.unparse(call.func), ast.unparse(call)
            is_binary = any(f"'{mode}b'" in text for mode in ("r", "w", "x", "a", "r+", "w+"))
            is_text = name.endswith((".read_text", ".write_text", "TextIOWrapper")) or re.search(r"\btext=True", text)
            if is_text or (name == "open" and not is_binary):
                assert "encoding" in text or "utf-8" in text, f"{file.name}, line {call.lineno}"
