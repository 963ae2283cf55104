//! What must hold of every reader on any bytes at all. The fuzzer and the tests share it.

use pebbling::*;
use std::sync::LazyLock;
use std::time::Duration;

/// Larger things are only read, so that the fuzzer stays quick.
const SMALL: usize = 24;

/// `reader` is the name of a folder in `tests/cases/readers`.
pub fn read_anything(reader: &str, file: &[u8]) {
    match reader {
        "bp" => read(file, Program::read).into_iter().for_each(use_program),
        "strategy" => read(file, Strategy::read)
            .into_iter()
            .for_each(use_strategy),
        "input" => read(file, Input::read).into_iter().for_each(use_input),
        "family" => clean(Graph::family(&String::from_utf8_lossy(file)))
            .into_iter()
            .for_each(use_graph),
        "certificate" => use_certificate(file),
        "states" => use_certificate_of_states(file),
        // Only `draw` reads traces, and it also has to tell what a file holds.
        "drawing" => {
            let source = Source::new("-", file);
            let medium = Medium::ALL[file.len() % Medium::ALL.len()];
            clean(draw_file(
                &source,
                &ReadOptions::default(),
                medium,
                &few_nodes(),
            ));
        }
        format => {
            let mut options = ReadOptions::default();
            options.format = (format != "any-graph").then(|| format.parse().unwrap());
            [options.pebble_inputs, options.fold_wires, options.directed] =
                [1, 2, 4].map(|bit| file.len() & bit > 0);
            let weight = |name: &str| {
                str::from_utf8(file)
                    .ok()?
                    .contains(name)
                    .then(|| name.to_owned())
            };
            (options.size, options.cost) = (weight("size"), weight("cost"));
            read(file, |source| Graph::read(source, &options))
                .into_iter()
                .for_each(use_graph);
            read(file, |source| Netlist::read(source, &options))
                .into_iter()
                .for_each(|netlist| use_netlist(&netlist, options.fold_wires));
        }
    }
}

/// Any error but an internal one is a fair answer.
fn clean<T>(result: Result<T>) -> Option<T> {
    result
        .inspect_err(|error| assert_ne!(error.kind(), ErrorKind::Internal, "{error}"))
        .ok()
}

/// Reads the file, and again as Windows would save it, which must change nothing.
fn read<T: PartialEq + std::fmt::Debug>(
    file: &[u8],
    read: impl Fn(&Source) -> Result<T>,
) -> Option<T> {
    let result = read(&Source::new("file", file));
    result
        .as_ref()
        .inspect_err(|error| {
            assert!(
                error.to_string().starts_with("file"),
                "no place in: {error}"
            )
        })
        .ok();
    let is_plain =
        |text: &&str| !text.contains(['\r', '\0']) && !text.to_lowercase().contains("aig");
    // A binary format is known by its first bytes, which are other bytes in UTF-16.
    let is_binary = matches!(&result, Err(error) if error.to_string().starts_with("file: this is"));
    if let Some(text) = str::from_utf8(file).ok().filter(is_plain)
        && !is_binary
    {
        let saved = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        assert_eq!(
            read(&Source::new(
                "file",
                saved
                    .encode_utf16()
                    .flat_map(u16::to_le_bytes)
                    .collect::<Vec<_>>()
            )),
            result
        );
    }
    clean(result)
}

fn stored(value: &impl serde::Serialize) -> Source {
    Source::new("stored", serde_json::to_string(value).unwrap())
}

fn few_nodes() -> DrawOptions {
    let mut options = DrawOptions::default();
    options.max_nodes = Some(SMALL);
    options
}

fn budget() -> Budget {
    Budget::default()
        .threads(1)
        .memory_limit(1 << 26)
        .time_limit(Duration::from_millis(200))
}

fn use_graph(graph: Graph) {
    if graph.node_count() <= SMALL {
        if graph.is_weighted() {
            let mut options = SolveOptions::default();
            options.minimize_time = true;
            let game = [Game::Black, Game::Reversible][graph.edge_count() % 2];
            clean(solve(&graph, Rules::new(game), &options, &budget()));
        }
        let strategy = Strategy::new(graph, Rules::new(Game::Black), Vec::new()).unwrap();
        assert_eq!(Strategy::read(&stored(&strategy)), Ok(strategy));
    }
}

/// A circuit that fails its own check is an internal error.
fn use_netlist(netlist: &Netlist, xor_outputs: bool) {
    if netlist.input_names().len() <= 12 && netlist.output_names().len() <= SMALL {
        let mut options = CircuitOptions::default();
        (options.qubits, options.xor_outputs) = (Some(1 << 20), xor_outputs);
        clean(circuit(netlist, &options, &budget()));
    }
}

fn use_strategy(strategy: Strategy) {
    assert_eq!(Strategy::read(&stored(&strategy)).as_ref(), Ok(&strategy));
    clean(draw(&strategy, Medium::Html, &few_nodes()));
    if strategy.verify().is_ok_and(|cost| cost.pebbles <= 6.into()) {
        let program = clean(compile(&strategy, 2, Goal::Value)).map(|compiled| compiled.program);
        let report = program.and_then(|program| clean(check(&program, &budget())));
        assert_ne!(
            report.and_then(|report| report.verdict(Property::Correct).holds()),
            Some(false)
        );
    }
}

fn use_input(input: Input) {
    assert_eq!(Input::read(&stored(&input)).as_ref(), Ok(&input));
    for method in [Method::Direct, Method::Pebbling] {
        clean(evaluate(
            &input,
            method,
            &EvaluateOptions::default(),
            &budget(),
        ));
    }
}

fn use_program(program: Program) {
    assert_eq!(
        Program::read(&Source::new("stored", program.to_string())).as_ref(),
        Ok(&program)
    );
    if program.size() <= SMALL && program.problem().variable_count() <= 2 * SMALL {
        let mut options = AuditOptions::default();
        options.force = true;
        clean(audit(&program, &options, &budget()));
    }
}

/// Whatever a certificate says, it cannot show more than a legal strategy takes.
fn use_certificate(file: &[u8]) {
    static STRATEGIES: LazyLock<Vec<Strategy>> = LazyLock::new(|| {
        let mut options = SolveOptions::default();
        options.minimize_time = true;
        let mut strategies = Vec::new();
        for (name, ending) in [
            ("tree:3", Ending::Visit),
            ("butterfly:2", Ending::Keep),
            ("pyramid:3", Ending::Keep),
        ] {
            // A slow memory needs a budget.
            for &game in Game::ALL
                .iter()
                .filter(|&&it| Rules::new(it).spill().is_none())
            {
                let (graph, rules) = (
                    Graph::family(name).unwrap(),
                    Rules::new(game).with_ending(ending),
                );
                strategies.push(
                    solve(&graph, rules, &options, &Budget::default())
                        .unwrap()
                        .strategy,
                );
            }
        }
        strategies
    });
    let budget = budget();
    for strategy in STRATEGIES.iter() {
        match CertificateChecker::new("file", file).check(strategy, &budget) {
            Ok(verified) => {
                let cost = verified.cost.unwrap();
                assert!(
                    verified.lower_bound <= cost.pebbles && verified.time_lower_bound <= cost.time
                );
            }
            Err(error) => assert!(error.to_string().starts_with("file, line"), "{error}"),
        }
    }
}

/// Nor can it show more states than a program of its class has.
fn use_certificate_of_states(file: &[u8]) {
    static PROGRAMS: LazyLock<[Program; 2]> = LazyLock::new(|| {
        let (graph, rules) = (Graph::family("tree:2").unwrap(), Rules::new(Game::Black));
        let black = solve(&graph, rules, &SolveOptions::default(), &Budget::default()).unwrap();
        [Goal::Value, Goal::Decision].map(|goal| compile(&black.strategy, 2, goal).unwrap().program)
    });
    let budget = budget();
    for program in PROGRAMS.iter() {
        if let Some(verified) =
            clean(CertificateChecker::new("file", file).check_program(program, &budget))
        {
            assert!(verified.lower_bound <= program.size());
        }
    }
}
