"""The package and the command take the same options, and do the same with them."""

import dataclasses
import inspect
import json
import logging
import pickle
import re
import shutil
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path

import pebbling
import pytest
from pebbling import Reading

EXAMPLES = Path(__file__).parents[2] / "examples"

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


def in_python(message):
    """The command's flags as Python's arguments."""
    for flag, argument in [
        ("--header yes or --header no", "Reading(header=True) or Reading(header=False)"),
        ("--header no makes", "Reading(header=False) makes"),
        ("--directed reads", "Reading(directed=True) reads"),
        ("--pebble-inputs", "Reading(pebble_inputs=True)"),
        ("--fold-wires", "Reading(fold_wires=True)"),
        ("--output-pin", "Reading(output_pins=)"),
        ("--format edges", 'Reading(format="edges")'),
        ("--format", "format="),
        ("--size bytes --cost cost", 'size="bytes", cost="cost"'),
        ("--size bytes", 'size="bytes"'),
        ("--size", "size="),
        ("--slide", "slide=True"),
        ("--denominator", "denominator="),
        ("--game fractional", 'game="fractional"'),
        ("--force", "force=True"),
        ("--program", "the command `pebbling eval --program`"),
    ]:
        message = message.replace(flag, argument)
    return message


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    shutil.copytree(EXAMPLES, folder, dirs_exist_ok=True)
    texts = {
        "undirected.dot": "graph { a -- b }",
        "doubtful.csv": "kind,eltern\na,b\n",
        "titled.csv": "child,parent\na,b\n",
        "courses.csv": "course,prerequisite\nb,a\na,\n",
        "costly.dot": "digraph { a [bytes=1, cost=2] }",
        "cycle.edges": "a b\nb a\n",
        "cell.blif": ".model m\n.inputs a\n.outputs y\n.gate odd p=a r=y\n",
        "black.json": pebbling.solve("tree:3", certificate=folder / "black.cert").to_json(),
        "guess.json": pebbling.solve("tree:3", "fractional").to_json(),
        "sized.json": pebbling.solve(EXAMPLES / "layers.dot", size="bytes").to_json(),
        "tree.json": json.dumps(pebbling.generate(3, 2)),
    }
    texts["illegal.json"] = texts["black.json"].replace('"op":"place"', '"op":"remove"', 1)
    for name, text in texts.items():
        (folder / name).write_text(text)
    return folder


def program(name="black.bp"):
    return pebbling.Program.load(name)


def tree_input():
    return json.loads(Path("tree.json").read_text())


ANSWERED = {
    "solve tree:3": lambda: pebbling.solve("tree:3"),
    "solve path:5 --game reversible --ending visit --minimize time --seed 3": lambda: pebbling.solve(
        "path:5", "reversible", ending="visit", minimize_time=True, seed=3
    ),
    "solve tree:3 --game fractional --denominator 3 --search": lambda: pebbling.solve(
        "tree:3", "fractional", denominator=3, search=True
    ),
    "solve pyramid:3 --no-slide --no-recompute": lambda: pebbling.solve("pyramid:3", slide=False, recompute=False),
    "solve tree:3 --target 2,3 --max-moves 50": lambda: pebbling.solve("tree:3", targets=[2, 3], max_moves=50),
    "solve layers.dot --size bytes --cost flops --pebbles 90%": lambda: pebbling.solve(
        "layers.dot", size="bytes", cost="flops", pebbles="90%"
    ),
    "solve layers.dot --size bytes": lambda: pebbling.solve(pebbling.Graph("layers.dot", size="bytes")),
    "solve adder.bench --pebble-inputs": lambda: pebbling.solve("adder.bench", reading=Reading(pebble_inputs=True)),
    "solve path:3 --reverse": lambda: pebbling.solve("path:3", reading=Reading(reverse=True)),
    "solve tree:3 --start guess.json": lambda: pebbling.solve("tree:3", start="guess.json"),
    "solve tree:2 --denominator 3": lambda: pebbling.solve("tree:2", denominator=3),
    "solve tree:2 --game reversible --slide": lambda: pebbling.solve("tree:2", "reversible", slide=True),
    "solve titled.csv --fold-wires": lambda: pebbling.solve("titled.csv", reading=Reading(fold_wires=True)),
    "solve courses.csv": lambda: pebbling.solve("courses.csv"),
    "solve costly.dot": lambda: pebbling.solve("costly.dot"),
    "solve cell.blif": lambda: pebbling.solve("cell.blif"),
    "tradeoff path:5 --game reversible --pebbles 4": lambda: pebbling.tradeoff("path:5", "reversible", pebbles=4),
    "circuit less.v --qubits 14 --xor-outputs": lambda: pebbling.circuit("less.v", 14, xor_outputs=True),
    "circuit --expression a&~b|c": lambda: pebbling.circuit(expression="a&~b|c"),
    "circuit less.v --phase --measure": lambda: pebbling.circuit("less.v", phase=True, measure=True),
    "circuit adder.bench --curve": lambda: pebbling.circuit_curve("adder.bench"),
    "check guess.bp": lambda: pebbling.check(program("guess.bp")),
    "synthesize --height 2 -k 2 --goal decision --require thrifty": lambda: pebbling.synthesize(
        2, 2, "decision", "thrifty"
    ),
    "synthesize --graph path:2 -k 2": lambda: pebbling.synthesize(k=2, graph="path:2"),
    "synthesize --start black.bp": lambda: pebbling.synthesize(start=program()),
    "trace guess.bp --argument black-white --seed 2": lambda: pebbling.trace(
        program("guess.bp"), "black-white", seed=2
    ),
    "audit black.bp --argument thrifty --sample 5": lambda: pebbling.audit(program(), "thrifty", sample=5),
    "study --height 2 -k 2": lambda: pebbling.study(2, 2),
}

# These results keep only their numbers, and so have no `to_json`.
COUNTED = {
    "verify sized.json": lambda: pebbling.verify("sized.json"),
    "verify black.json --certificate black.cert": lambda: pebbling.verify_certificate("black.cert", "black.json"),
    "verify --graph tree:3 --certificate black.cert": lambda: pebbling.verify_bound("black.cert", "tree:3"),
    "compile guess.json -k 4 --goal decision": lambda: pebbling.compile("guess.json", 4, "decision"),
    "eval tree.json --strategy black.json": lambda: pebbling.evaluate(tree_input(), strategy="black.json"),
    "eval tree.json --method cook-mertz --dirty": lambda: pebbling.evaluate(tree_input(), "cook-mertz", dirty=True),
}

REFUSED = {
    "solve missing.dot": lambda: pebbling.solve("missing.dot"),
    "solve cycle.edges": lambda: pebbling.solve("cycle.edges"),
    "solve undirected.dot": lambda: pebbling.solve("undirected.dot"),
    "solve doubtful.csv": lambda: pebbling.solve("doubtful.csv"),
    "solve tree:3 --target 9": lambda: pebbling.solve("tree:3", targets=[9]),
    "solve tree:3 --size bytes": lambda: pebbling.solve("tree:3", size="bytes"),
    "solve tree:3 --pebbles 2": lambda: pebbling.solve("tree:3", pebbles=2),
    "solve tree:3 --pebbles 1KiB": lambda: pebbling.solve("tree:3", pebbles="1KiB"),
    "solve tree:3 --denominator 0": lambda: pebbling.solve("tree:3", denominator=0),
    "solve tree:2 --start black.json": lambda: pebbling.solve("tree:2", start="black.json"),
    "tradeoff tree:3 --game fractional --no-recompute": lambda: pebbling.tradeoff(
        "tree:3", "fractional", recompute=False
    ),
    "verify illegal.json": lambda: pebbling.verify("illegal.json"),
    "verify illegal.json --certificate black.cert": lambda: pebbling.verify_certificate("black.cert", "illegal.json"),
    "verify --graph path:3 --certificate black.cert": lambda: pebbling.verify_bound("black.cert", "path:3"),
    "circuit cycle.edges": lambda: pebbling.circuit("cycle.edges"),
    "circuit less.v --qubits 2": lambda: pebbling.circuit("less.v", 2),
    "compile sized.json -k 2": lambda: pebbling.compile("sized.json", 2),
    "synthesize --height 20 -k 2": lambda: pebbling.synthesize(20, 2),
    "synthesize --start black.bp -k 3": lambda: pebbling.synthesize(k=3, start=program()),
    "trace guess.bp --argument thrifty": lambda: pebbling.trace(program("guess.bp"), "thrifty"),
    "generate --graph adder.bench -k 2": lambda: pebbling.generate(k=2, graph="adder.bench"),
    "eval tree.json --strategy guess.json": lambda: pebbling.evaluate(tree_input(), strategy="guess.json"),
}


@pytest.mark.parametrize("line", ANSWERED)
def test_a_question_gets_the_same_json_and_warnings(line, files, monkeypatch, recwarn):
    monkeypatch.chdir(files)
    run = command(*line.split(), "--json")
    assert run.returncode == 0, run.stderr
    assert ANSWERED[line]().to_json() + "\n" == run.stdout
    told = re.findall("^warning: (.*)", run.stderr, re.MULTILINE)
    assert [str(warning.message) for warning in recwarn] == [in_python(note) for note in told]


@pytest.mark.parametrize("line", COUNTED)
def test_a_question_gets_the_same_numbers(line, files, monkeypatch):
    monkeypatch.chdir(files)
    printed = json.loads(command(*line.split(), "--json").stdout)
    fields = vars(COUNTED[line]())
    shared = {key: value for key, value in fields.items() if key in printed and isinstance(value, int | Fraction)}
    assert shared
    assert shared == {key: Fraction(printed[key]) for key in shared}


@pytest.mark.parametrize("line", REFUSED)
def test_a_question_gets_the_same_error(line, files, monkeypatch):
    monkeypatch.chdir(files)
    run = command(*line.split(), "--json")
    kind = {1: pebbling.Refuted, 2: pebbling.InputError, 3: pebbling.LimitError}[run.returncode]
    with pytest.raises(kind) as error:
        REFUSED[line]()
    # The answer no is a result of the command, and not one of its errors.
    message = json.loads(run.stdout)["message"] if run.stdout else run.stderr.split("error: ", 1)[1].rstrip("\n")
    # There the verdict has a field of its own.
    assert str(error.value).removeprefix("the strategy is illegal: ") == in_python(message)


def test_a_name_that_looks_like_a_flag_is_not_respelled():
    with pytest.raises(pebbling.InputError, match="cycle: .*--size -> the option `size`"):
        pebbling.solve([("--size", "the option `size`"), ("the option `size`", "--size")])


def test_the_log_has_the_lines_of_verbose(caplog):
    quiet = command("solve", "pyramid:4", "--game", "reversible", "--json")
    verbose = command("solve", "pyramid:4", "--game", "reversible", "--json", "--verbose")
    assert (verbose.returncode, verbose.stdout, quiet.stderr) == (0, quiet.stdout, "")
    pebbling.solve("pyramid:4", "reversible")
    assert not caplog.records
    with caplog.at_level(logging.INFO, "pebbling"):
        assert pebbling.solve("pyramid:4", "reversible").to_json() + "\n" == quiet.stdout
    assert [(it.name, it.levelname) for it in caplog.records] == [("pebbling", "INFO")] * verbose.stderr.count("\n")
    assert "goal: the fewest pebbles" in caplog.records[0].message


@pytest.mark.parametrize("level", [logging.INFO, logging.WARNING])
def test_the_library_gets_a_log_only_if_its_level_is_enabled(level, caplog, monkeypatch):
    call = pebbling._native.call

    def call_and_log(question, arguments, graph, submit, log, spent):
        assert (log is not None) == (level == logging.INFO)
        if log is not None:
            log("100% of a line")
        return call(question, arguments, graph, submit, log, spent)

    monkeypatch.setattr(pebbling._native, "call", call_and_log)
    with caplog.at_level(level, "pebbling"):
        pebbling.solve("tree:2")
    assert caplog.messages[:1] == (["100% of a line"] if level == logging.INFO else [])
