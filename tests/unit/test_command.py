"""The command and `montelab.run`."""

import io
import json
import os
import shlex
import subprocess
import sys

import numpy as np
import pytest

import montelab
from montelab import terminal, worker
from montelab.cli import main
from montelab.labs.registry import LABS, find

BETA = ["rejection", "f=30x^2(1-x)^2", "x=0..1", "seed=1"]
POSTERIOR = ["posterior", "prior=normal(0,2)", "likelihood=normal(theta,1)", "seed=1"]


@pytest.fixture
def command(capsys):
    def run(*words):
        code = main([str(word) for word in words])
        printed = capsys.readouterr()
        return code, json.loads(printed.out) if "--json" in words else printed.out + printed.err

    return run


def ask(**request):
    return json.loads(worker.handle(json.dumps(request))[0])


def test_the_four_spellings_agree(command):
    inputs = {"f": "x+1", "x": "0..1", "n": "500", "seed": "3"}
    wanted = montelab.run("rejection", f="x+1", x="0..1", n=500, seed=3).to_dict()
    link = "https://example.org/lab/index.html#rejection?f=x+1&x=0..1&n=500&seed=3&embed=1"
    assert command(link, "--json") == (0, wanted)
    assert montelab.run(link).to_dict() == wanted
    ask(op="start", lab="rejection", inputs=inputs)
    ask(op="advance", ms=1000)
    report = ask(op="report")
    assert report["result"] == wanted
    assert command(*shlex.split(report["view"]["command"])[1:], "--json") == (0, wanted)


def test_python_values_stand_for_text():
    result = montelab.run("rejection", f="1", x=(0, 2.5), uniforms=np.array([0.4, 0.5]), bound=None)
    assert result.first == [1.0]


def test_a_blank_seed_is_drawn_and_reproduces_the_run():
    results = [montelab.run("box-muller", n=5) for _ in range(3)]
    assert len({result.inputs["seed"] for result in results}) > 1
    assert montelab.run("box-muller", **results[0].inputs).first == results[0].first


def test_nothing_is_borrowed_once_the_subject_is_given():
    assert montelab.run("rejection", n=5).inputs["x"] == "0..1"
    assert montelab.run("rejection", f="x").findings[0].field == "x"


def test_readable_output(command):
    code, text = command(*BETA)
    assert code == 0
    assert "theory 53.3%" in text
    assert "OK: The samples fit the target" in text


def test_a_warning_exits_0_and_offers_its_fix(command):
    code, text = command(*BETA, "bound=1")
    assert code == 0
    assert "try: bound=1.875" in text


@pytest.mark.parametrize(
    ("words", "code", "field", "hint"),
    [
        (["rejecton"], "unknown-name", None, "rejection"),
        ([*BETA, "bund=2"], "unknown-name", "bund", "bound"),
        ([*BETA, "2"], "syntax", None, "key=value"),
        ([*BETA, "seed=2"], "ambiguous", "seed", "twice"),
        ([*BETA, "n=0"], "out-of-range", "n", "at least 1"),
        ([*BETA, "n=1e30"], "limit", "n", "at most"),
        ([*BETA, "level=95"], "out-of-range", "level", "0.95"),
        ([*BETA, "uniforms=0.5 1.2"], "out-of-range", "uniforms", "1.2"),
        ([*BETA, "uniforms=0.5"], "out-of-range", "uniforms", "too few"),
        ([*BETA, "log_f=x"], "ambiguous", "log_f", "not both"),
        ([*POSTERIOR, "data=@missing.csv"], "syntax", "data", "missing.csv"),
        (["#rejection?f=x&x=0..1&v=2"], "limit", None, "newer"),
    ],
)
def test_refusals_exit_2(command, words, code, field, hint):
    exit_code, result = command(*words, "--json")
    finding = result["findings"][0]
    assert (exit_code, result["status"], finding["code"], finding["field"]) == (
        2,
        "refused",
        code,
        field,
    )
    assert hint in finding["message"]


def test_an_error_points_at_its_character(command):
    lines = command("integral", "g=1 + sqr(x)", "x=0..1")[1].splitlines()
    shown = next(index for index, line in enumerate(lines) if line.strip() == "1 + sqr(x)")
    assert lines[shown + 1].index("^") == lines[shown].index("sqr")


@pytest.mark.parametrize("name", LABS)
def test_help_lists_every_input(command, name):
    text = command(name, "--help")[1]
    keys = [field.key for field in find(name).fields if not field.key[1:].isdigit()]
    assert all(f"\n  {key} " in text for key in keys)
    assert name in command("--help")[1]


def test_files_are_written(command, tmp_path):
    samples, plot, code = tmp_path / "s.csv", tmp_path / "p.svg", tmp_path / "s.py"
    words = [*BETA, "n=600000", "--samples", samples, "--plot", plot, "--script", code, "--json"]
    result = command(*words)[1]
    column = np.loadtxt(samples, skiprows=1)
    assert len(column) == 600_000
    assert column[:20].tolist() == result["first"]
    assert column.mean() == pytest.approx(result["values"]["mean"], rel=1e-12)
    assert "<svg" in plot.read_text("utf-8")
    assert "default_rng(1)" in code.read_text("utf-8")


def test_data_from_a_file_and_its_columns(command, tmp_path):
    path = tmp_path / "data.csv"
    path.write_text("id;größe\r\n1;1,5\r\n2;2,5\r\n3;3,5\r\n", encoding="utf-16")
    code, result = command(*POSTERIOR, f"data=@{path}", "--json")
    assert (code, result["findings"][0]["code"]) == (2, "ambiguous")
    chosen = result["findings"][0]["choices"][1]["fix"]["data"]
    typed = command(*POSTERIOR, "data=1.5 2.5 3.5", "--json")[1]["values"]
    assert command(*POSTERIOR, f"data={chosen}", "--json")[1]["values"] == typed
    assert command(*POSTERIOR, f"data=@{path}:2", "--json")[1]["values"] == typed


def test_a_link_cannot_read_a_file(command, tmp_path):
    path = tmp_path / "data.csv"
    path.write_text("1\n2\n")
    assert command(f"#posterior?{'&'.join(POSTERIOR[1:])}&data=@{path}", "--json")[0] == 2


def test_the_lecturer_can_recompute_an_exercise(command):
    asked = ask(op="practice", lab="coin", inputs={"p": "0.7", "seed": "41"}, answers=[])
    text = command("coin", "p=0.7", "seed=41", "--practice")[1]
    assert " ".join(asked["uniforms"]) in text
    assert f"Pair 1 gives: {asked['marks'][0]['expected']}" in text


def test_a_console_without_unicode():
    words = [sys.executable, "-m", "montelab", "box-muller", "mu=-3", "seed=1"]
    done = subprocess.run(
        words, capture_output=True, env={**os.environ, "PYTHONIOENCODING": "ascii"}
    )
    assert b"theory -3" in done.stdout
    assert b"+-" in done.stdout


def test_the_progress_bar():
    log = io.StringIO()
    terminal.ProgressBar(log).show(0.5, "5 of 10 samples")
    assert log.getvalue() == f"[{'#' * 15}{'-' * 15}]  50%  5 of 10 samples\n"


def test_box_muller_is_safe_when_a_uniform_is_0():
    basic = montelab.run("box-muller", uniforms="0 0")
    assert basic.first == pytest.approx([np.sqrt(108 * np.log(2)), 0])
    assert montelab.run("box-muller", form="polar", uniforms="0 0 0.5 0.5").first == []


def test_too_many_samples_for_the_page_give_the_command():
    ask(op="start", lab="box-muller", inputs={"n": "500001", "seed": "1"})
    while not ask(op="advance", ms=1000)["done"]:
        pass
    assert ask(op="export", kind="csv")["command"].endswith("n=500001 seed=1 --samples samples.csv")


def test_numbers_too_extreme_to_draw_still_give_a_result_and_a_figure(command, tmp_path):
    plot = tmp_path / "p.svg"
    words = ["study", "model=X ~ normal(0,1)", "of=1e308", "n=1", "--plot", plot, "--json"]
    assert command(*words)[1]["values"]["estimate"] == 1e308
    assert "too extreme to draw" in plot.read_text("utf-8")


def test_a_formula_typed_as_a_family_is_offered_to_the_right_field():
    choices = montelab.run("inversion", dist="3x^2").to_dict()["findings"][0]["choices"]
    assert [each["fix"] for each in choices] == [
        {"f": "3x^2", "dist": ""},
        {"cdf": "3x^2", "dist": ""},
    ]


def test_probabilities_that_do_not_sum_to_1_get_a_note():
    assert "0.9" in montelab.run("discrete", target="0.2 0.3 0.4", n=5).findings[0].message
    assert not montelab.run("discrete", target="0.2 0.3 0.5", n=5).findings
