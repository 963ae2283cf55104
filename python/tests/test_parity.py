"""The package and the command take the same options, and do the same with them."""

import dataclasses
import inspect
import json
import pickle
import re
import subprocess
import sys
import time

import pebbling
import pytest

FUNCTIONS = {
    "solve": pebbling.solve,
    "tradeoff": pebbling.tradeoff,
    "verify": pebbling.verify_bound,
    "circuit": pebbling.circuit,
    "compile": pebbling.compile,
    "check": pebbling.verify_states,
    "synthesize": pebbling.synthesize,
    "trace": pebbling.trace,
    "audit": pebbling.audit,
    "study": pebbling.study,
    "generate": pebbling.generate,
    "eval": pebbling.evaluate,
}
# In Python these are methods or fields of a result, or other functions, or the log.
PRESENTATION = {"help", "json", "output", "html", "csv", "moves", "curve", "states", "save_witness", "verbose"}
COMMAND_ONLY = {"check": {"require"}, "synthesize": {"dimacs"}, "eval": {"program", "trace"}}
RENAMED = {"minimize": "minimize_time", "time_limit": "seconds", "memory_limit": "memory"}


def command(*words):
    return subprocess.run([sys.executable, "-m", "pebbling", *map(str, words)], capture_output=True, text=True)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_flag_has_an_argument(name):
    flags = re.findall(r"^ +(?:-\w, )?--(?:no-)?([\w-]+)", command(name, "--help").stdout, re.MULTILINE)
    flags = {flag.replace("-", "_") for flag in flags}
    assert "json" in flags
    arguments = set(inspect.signature(FUNCTIONS[name]).parameters)
    for group, kind in [("reading", pebbling.Reading), ("limits", pebbling.Limits)]:
        if group in arguments:
            arguments |= {field.name for field in dataclasses.fields(kind)}
    missing = {flag for flag in flags - PRESENTATION if not {RENAMED.get(flag, flag), flag + "s"} & arguments}
    assert missing == COMMAND_ONLY.get(name, set())


@pytest.mark.parametrize("slid", [True, False])
@pytest.mark.parametrize("slide", [None, True, False])
@pytest.mark.parametrize("ending", [None, "keep"])
def test_rules_are_laid_over_a_start_as_by_the_command(slid, slide, ending, tmp_path):
    start = tmp_path / "start.json"
    start.write_text(pebbling.solve("tree:3", slide=slid).to_json())
    flags = {None: [], True: ["--slide"], False: ["--no-slide"]}[slide] + (["--ending", ending] if ending else [])
    run = command("solve", "tree:3", "--start", start, "--json", *flags)
    if slid and slide is False:
        with pytest.raises(pebbling.InputError, match="the start is illegal") as error:
            pebbling.solve("tree:3", start=start, slide=slide, ending=ending)
        assert str(error.value) in run.stderr
        return
    found = pebbling.solve("tree:3", start=start, slide=slide, ending=ending)
    assert found.pebbles == (3 if slid or slide else 4)
    assert json.loads(found.to_json())["rules"] == json.loads(run.stdout)["rules"]


@pytest.mark.parametrize("game", ["black", "fractional"])
def test_a_denominator_of_zero_is_refused(game, tmp_path):
    pebbling.solve("tree:2", game, certificate=tmp_path / "c")
    for function in [pebbling.solve, pebbling.tradeoff, lambda *a, **k: pebbling.verify_bound(tmp_path / "c", *a, **k)]:
        with pytest.raises(pebbling.InputError, match="denominator= must be at least 1"):
            function("tree:2", game, denominator=0)


def test_an_argument_that_changes_nothing_gets_a_warning():
    with pytest.warns(UserWarning, match="slide=True changes nothing"):
        pebbling.solve("tree:2", "reversible", slide=True)
    with pytest.warns(UserWarning, match="denominator= changes nothing"):
        pebbling.solve("tree:2", denominator=3)
    with pytest.warns(UserWarning, match="no search is run"):
        pebbling.solve("tree:2", search=True, heuristics_only=True)


def test_a_call_that_fails_leaves_the_certificate_as_it_was(tmp_path):
    path = tmp_path / "bound.cert"
    start = pebbling.compile(pebbling.solve("tree:2"), k=2)
    failures = [
        lambda: pebbling.solve("tree:3", max_moves=1, certificate=path),
        lambda: pebbling.synthesize(3, 2, start=start, certificate=path),
    ]
    for old in [[], ["old"]]:
        for text in old:
            path.write_text(text)
        for failure in failures:
            with pytest.raises(pebbling.InputError):
                failure()
            assert [file.read_text() for file in tmp_path.iterdir()] == old


def test_tradeoff_can_search_or_not():
    assert pebbling.tradeoff("tree:3", search=True).proof == "search"
    assert pebbling.tradeoff("pyramid:4", "reversible", heuristics_only=True).stopped == "heuristics-only"


def test_inputs_on_other_graphs_are_generated_and_evaluated():
    input = pebbling.generate(k=3, seed=5, graph="pyramid:3")
    assert input == json.loads(command("generate", "--graph", "pyramid:3", "-k", 3, "--seed", 5).stdout)
    direct = pebbling.evaluate(input)
    pebbled = pebbling.evaluate(input, strategy=pebbling.solve("pyramid:3"))
    assert pebbled.value == direct.value and pebbled.peak_bits != direct.peak_bits
    input = pebbling.generate(3, 2)
    assert pebbling.evaluate(input, "cook-mertz", dirty=True, seed=1).value == pebbling.evaluate(input).value


def test_the_time_limit_counts_the_reading_of_the_caller_s_graph(monkeypatch):
    now = [time.monotonic()]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])

    def edges_that_take_an_hour():
        now[0] += 3600
        yield from [(child, node) for node in range(30) for child in range(max(0, node - 3), node)]

    for function in [pebbling.solve, pebbling.tradeoff]:
        assert function(edges_that_take_an_hour(), "reversible", search=True).stopped == "time"


def test_moves_that_are_made_late_are_an_ordinary_field():
    def solve():
        return pebbling.solve([((0, 1), 2)])

    moves = (pebbling.Move("place", (0, 1), 1, {}), pebbling.Move("place", 2, 1, {(0, 1): 1}))
    assert pickle.loads(pickle.dumps(solve())).moves == moves
    assert dataclasses.replace(solve(), time=0).moves == moves
    assert dataclasses.asdict(solve())["moves"][1]["lift"] == {(0, 1): 1}
    with pytest.raises(dataclasses.FrozenInstanceError):
        solve().moves = ()
