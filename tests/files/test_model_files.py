import math
import tomllib

import numpy as np
import pytest

import workbench as wb
from tests import ROOT, STORED
from workbench.files.toml import read_toml

BEAM = (ROOT / "docs/beam.toml").read_text()
MOMENTS = {
    "span": (2, 3**-0.5),
    "bolts": (5.5, 0.75**0.5),
    "normal": (10, 2),
    "lognormal": (10, 6),
    "uniform": (1, 4 / 12**0.5),
    "log_uniform": (99 / math.log(100), math.sqrt(9999 / 2 / math.log(100) - (99 / math.log(100)) ** 2)),
    "triangular": (3, (21 / 18) ** 0.5),
    "truncated": (1 + 2 * (2 / math.pi) ** 0.5, 2 * (1 - 2 / math.pi) ** 0.5),
    "weibull": (1.5 * math.pi**0.5, 3 * (1 - math.pi / 4) ** 0.5),
    "gumbel": (10, 3),
    "gumbel_l": (10 + 3 * np.euler_gamma, 3 * math.pi / 6**0.5),
    "gamma": (6, 2),
    "gamma_s": (12, 6),
    "beta": (14, 2),
    "exponential": (4, 4),
    "exponential_r": (0.25, 0.25),
    "poisson": (9, 3),
    "binomial": (20, 4),
    "die": (3.5, (35 / 12) ** 0.5),
}


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "model.toml").write_bytes(content.encode() if isinstance(content, str) else content)
        return wb.read_model(tmp_path / "model.toml")

    return read


def test_a_stored_file_means_what_it_says():
    model = wb.read_model(STORED / "model-1.toml")
    inputs = {each.name: each for each in model.named_inputs.varying}
    for name, moments in MOMENTS.items():
        assert (inputs[name].distribution.mean(), inputs[name].distribution.std()) == pytest.approx(moments), name
    assert inputs["normal_p"].distribution.cdf([1, 7]) == pytest.approx([0.025, 0.9])
    assert inputs["lognormal_p"].distribution.cdf([2, 10, 50]) == pytest.approx([0.1, 0.5, 0.9])
    assert inputs["soil"].categories == ("clay", "sand", "rock")
    assert model.named_inputs.constants == {"g": 9.81, "metal": "steel"}
    assert (model.title, model.correlation) == ("Every kind of input", {("normal", "normal_p"): -0.5})
    result = wb.integrate(model, 256, seed=1)
    assert (result.names, result.units) == (("weight", "share"), ("N", ""))
    assert result.value == pytest.approx([19.62, 19.62 * (0.25 / 4 + 0.75 / 6)], rel=1e-3)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_files_as_editors_save_them(read, encoding, ending):
    text = BEAM.replace('"mm"', '"µm"')
    assert str(read(text.replace("\n", ending).encode(encoding))) == str(read(text))


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("version = 1", "version = 2\nnews = 1", 2, "upgrade"),
        ("version = 1", "", 1, "version = 1"),
        ("version = 1", "version = true", 2, "whole number"),
        ("[outputs]", "[output]", 18, "did you mean 'outputs'"),
        ('"Timber beam"', "Timber beam", 3, "text goes in quotes"),
        ('"Timber beam"', "“Timber”", 3, "straight quotes"),
        ("mean = 0.22", "mean = 0,22", 9, "decimals take a point"),
        ("mean = 0.22", "mean = .22", 9, "digit on each side"),
        ("width = {", "depth = {", 10, "only once"),
        ("width = {", "ρ = {", 10, "goes in quotes"),
        ("mean = 0.22", "maen = 0.22", 9, "did you mean 'mean'"),
        ("mean = 0.22, ", "", 9, "takes mean, sd; or percentiles, values"),
        ("mean = 0.22", 'mean = "0.22"', 9, "without quotes"),
        ("mean = 0.22", "mean = nan", 9, "finite"),
        ("mean = 0.22", "mean = 1" + "0" * 350, 9, "finite"),
        ("mean = 0.22", "mean = 1" + "0" * 5000, 9, "too long"),
        ("mean = 0.22", "mean = " + "[" * 5000, 9, "too deeply"),
        ("sd = 0.004", "sd = 0", 9, "inputs.depth.sd must be above 0"),
        ("mean = 36e6", "mean = -1", 8, "above 0"),
        ("mean = 36e6", "mean = 1e-300", 8, "differ too much"),
        ('"gumbel"', '"gumble"', 6, "did you mean 'gumbel'"),
        ('"gumbel"', '"__class__"', 6, "no distribution"),
        ('distribution = "gumbel"', 'distributon = "gumbel"', 6, "did you mean 'distribution'"),
        ("[5, 95]", "[0.05, 0.95]", 7, "in percent"),
        ("[0.095, 0.105]", "[0.105, 0.095]", 10, "low below high"),
        ("[0.095, 0.105]", '[\n0.095, # "]\n"x"]', 12, "a number"),
        ("range = [0.095, 0.105]", "values = [1, 2], probabilities = [0.5, 0.6]", 10, "add up to 1"),
        ("range = [0.095, 0.105]", "values = [1, 2], probabilities = [1]", 10, "2 entries"),
        ("range = [0.095, 0.105]", "values = [1, 1, 2]", 10, "twice"),
        ("range = [0.095, 0.105]", "values = []", 10, "probabilities"),
        ('{ value = 4.0, unit = "m" }', "[3, 4]", 11, "range ="),
        ("value = 4.0", "value = 2020-01-01", 11, "a number"),
        ('4.0, unit = "m"', "4.0, unit = 1", 11, "text in quotes"),
        ('["E", "strength"]', '["E", "strenght"]', 15, "did you mean 'strength'"),
        ('["E", "strength"]', '["E", "length"]', 15, "constant"),
        ("value = 0.6", "value = 60", 16, "between −1 and 1"),
        ("value = 0.6", "", 14, "'value' is missing"),
        ("value = 0.6", 'value = 0.6\n[[correlations]]\nbetween = ["strength", "E"]\nvalue = 0.6', 18, "twice"),
        ("value = 0.6", 'value = 0.6\n[[correlations]]\nbetween = ["load", "E"]\nvalue = 0.9', 14, "together"),
        ("[[correlations]]", "[correlations]", 14, "double brackets"),
        ("1.5 * load", "1.5 * laod", 20, "did you mean load"),
        ("1.5 * load", "__import__('os').getpid() * load", 20, "not the name of an input"),
        ("utilization =", "load =", 20, "both an input and an output"),
        ("[outputs]", "[outputs]\nmass = {}", 19, "no formula"),
    ],
    ids=lambda each: str(each)[:24],
)
def test_a_mistake_names_its_line(read, old, new, line, words):
    assert BEAM.count(old) == 1
    with pytest.raises(wb.FileFormatError, match=f"model.toml: line {line}: ") as caught:
        read(BEAM.replace(old, new))
    assert words in str(caught.value)


def test_any_damage_gives_a_model_or_a_line(read):
    rng, messages = np.random.default_rng(1), []
    for start in rng.integers(len(BEAM), size=200):
        try:
            read(BEAM[:start] + rng.choice(list("\"'[]{}=,.\n#\\-0e ")) + BEAM[start + rng.integers(6) :])
        except wb.FileFormatError as error:
            messages.append(str(error))
    assert len(messages) > 100 and all(": line " in each for each in messages)


def test_lines_are_found_in_any_layout():
    text = (
        'a = """\n[x]\nb = \\""""\n"c.d" . e = 1.5 # f = 1\n[[t]]\n[[t]]\n[t.u]\nv = [\n{ w = \'#\' },\n[1,\n2],\n]\n'
    )
    document, lines = read_toml(text)
    assert document == tomllib.loads(text) and not {("x",), ("b",), ("f",)} & set(lines)
    assert [lines["c.d", "e"], lines["t", 1], lines["t", 1, "u", "v", 0, "w"]] == [4, 6, 9]
    assert lines["t", 1, "u", "v", 1, 1] == 11


def test_a_file_without_formulas_is_run_elsewhere(read):
    model = read(BEAM.partition("[outputs]")[0] + '[outputs]\nsag = { unit = "mm" }\nstress = {}')
    assert model.asked_outputs == ("sag", "stress") and "run elsewhere" in str(model)
    for run in (wb.analyze, wb.integrate, wb.sobol_indices):
        with pytest.raises(wb.IntegrandError, match=r"^this model has no function and no formulas.*wb\.design"):
            run(model, 64)


def test_other_files_are_refused(read):
    with pytest.raises(wb.LimitError, match="1 MiB"):
        read(BEAM + "#" * 2**20)
    with pytest.raises(wb.FileFormatError, match="not a text file"):
        read(b"PK\x03\x04\x00\x00")
