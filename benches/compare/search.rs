//! The exact search. Families are written to files with their names and edges shuffled, so nothing
//! gives them away.

use crate::Arguments;
use crate::measure::*;
use pebbling::Graph;
use std::process::Command;

/// A graph's name, and the game with any other flags.
type Row = (&'static str, &'static str);

const COMPARED: &[Row] = &[
    ("tree:5", "reversible"),
    ("pyramid:7", "black-white"),
    ("b01_C", "black"),
    ("pyramid:7", "reversible"),
    ("pyramid:8", "black"),
    ("b01_C", "reversible"),
    ("tree:6", "black"),
];

const REACHED: &[Row] = &[
    ("b06_C", "black"),
    ("b06_C", "reversible"),
    ("pyramid:12", "black"),
    ("pyramid:8", "reversible"),
    ("pyramid:9", "reversible"),
    ("pyramid:9", "black-white"),
    ("tree:7", "black-white"),
    ("tree:5", "fractional"),
    ("pyramid:7", "reversible --minimize time"),
    ("b01_C", "reversible --minimize time"),
];

const THREADED: &[Row] = &[
    ("pyramid:12", "black"),
    ("pyramid:9", "black-white"),
    ("pyramid:8", "reversible"),
    ("pyramid:9", "reversible"),
];

fn anonymous(name: &str, arguments: &Arguments) -> Option<tempfile::TempPath> {
    let Ok(graph) = Graph::family(name) else {
        let path = arguments.data.as_ref()?.join(format!("files/{name}.bench"));
        return Some(scratch(".bench", &std::fs::read_to_string(path).unwrap()));
    };
    Some(shuffled(&edges(&graph)))
}

fn search(file: &tempfile::TempPath, flags: &str, threads: usize) -> Measured {
    let limits = format!("--threads {threads} --memory-limit 4G --time-limit 120");
    product(
        "solve",
        file,
        &format!("--game {flags} --search {limits} --json"),
    )
}

fn prove(file: &tempfile::TempPath, flags: &str) -> (String, Measured) {
    let run = search(file, flags, 2);
    let answer = run.json();
    let [lower, upper] = ["lower_bound", "pebbles"].map(|key| answer[key].as_str().unwrap());
    (
        if answer["stopped"].is_null() {
            upper.to_owned()
        } else {
            format!("{lower} to {upper}, stopped")
        },
        run,
    )
}

/// The peer has no sliding and one sink, so it plays our rules only on reversible families.
fn peer(name: &str, game: &str, arguments: &Arguments) -> String {
    let (Some(binary), "reversible", Ok(graph)) = (&arguments.peer, game, Graph::family(name))
    else {
        return "-".into();
    };
    // It wants children numbered before their parents, which is a family's order backwards.
    let nodes = graph.node_count();
    let line = |node: usize| {
        let children: String = graph
            .children(node)
            .iter()
            .rev()
            .map(|child| format!(" {}", nodes - child))
            .collect();
        format!("{} :{children}\n", nodes - node)
    };
    let file = scratch(
        ".kth",
        &format!(
            "{nodes}\n{}",
            (0..nodes).rev().map(line).collect::<String>()
        ),
    );
    let run = measure(
        Command::new("timeout")
            .arg("60")
            .arg(binary)
            .args(["-Z", "-b", "20", "-i"])
            .arg(&file),
    );
    assert!(
        run.seconds >= 60.0 || run.output.contains("s SATISFIABLE"),
        "the peer failed on {name}"
    );
    if run.seconds < 60.0 {
        run.to_string()
    } else {
        "over 60 s".into()
    }
}

pub fn compare(arguments: &Arguments) {
    heading(&[
        "graph, game",
        "pebbles",
        "pebbling",
        "baseline",
        "speed-up",
        "peer",
    ]);
    let mut ratios = Vec::new();
    for &(name, game) in COMPARED {
        let Some(file) = anonymous(name, arguments) else {
            continue;
        };
        let (pebbles, ours) = prove(&file, game);
        let mut baseline = Command::new(std::env::current_exe().unwrap());
        let baseline = measure(baseline.arg("--baseline").arg(&file).arg(game));
        assert_eq!(
            baseline.output.trim(),
            pebbles,
            "the baseline disagrees on {name}, {game}"
        );
        let ratio = baseline.seconds / ours.seconds;
        println!(
            "| {name}, {game} | {pebbles} | {ours} | {baseline} | {ratio:.0} | {} |",
            peer(name, game, arguments)
        );
        ratios.push(ratio);
    }
    println!(
        "\nGeometric mean of the speed-ups: {:.0}",
        geometric_mean(&ratios)
    );
}

pub fn reach(arguments: &Arguments) {
    heading(&["graph, game", "pebbles", "pebbling"]);
    for &(name, flags) in REACHED {
        if let Some((pebbles, run)) = anonymous(name, arguments).map(|file| prove(&file, flags)) {
            println!("| {name}, {flags} | {pebbles} | {run} |");
        }
    }
}

pub fn certificates(arguments: &Arguments) {
    let mut columns = vec![
        "graph, game",
        "solve",
        "with certificate",
        "ratio",
        "size",
        "verify",
        "ratio",
    ];
    if arguments.verified.is_some() {
        columns.extend(["verified checker", "over verify"]);
    }
    heading(&columns);
    for &(name, flags) in COMPARED.iter().chain(REACHED) {
        let Some(file) = anonymous(name, arguments) else {
            continue;
        };
        let (strategy, certificate) = (scratch(".json", ""), scratch(".cert", ""));
        let certificate_flag = format!("--certificate {}", certificate.display());
        let solve = || search(&file, flags, 2);
        let certify = || {
            let run = search(&file, &format!("{flags} {certificate_flag}"), 2);
            std::fs::write(&strategy, &run.output).unwrap();
            run
        };
        let verify = || {
            let flags = format!("{certificate_flag} --threads 2 --memory-limit 4G --json");
            let run = product("verify", &strategy, &flags);
            assert_eq!(run.json()["optimal"], true, "{name} is not certified");
            run
        };
        let (solved, certified, verified, in_lean) = match &arguments.verified {
            Some(program) => {
                let check = || {
                    let run = measure(Command::new(program).arg(&strategy).arg(&certificate));
                    assert_eq!(run.json()["lower_bound"], run.json()["pebbles"], "{name}");
                    run
                };
                let [solved, certified, verified, proved] =
                    quickest([&solve, &certify, &verify, &check]);
                let cells = format!(" {proved} | {:.1} |", proved.seconds / verified.seconds);
                (solved, certified, verified, cells)
            }
            None => {
                let [solved, certified, verified] = quickest([&solve, &certify, &verify]);
                (solved, certified, verified, String::new())
            }
        };
        let size = indicatif::HumanBytes(certificate.metadata().unwrap().len());
        println!(
            "| {name}, {flags} | {:.3} s | {certified} | {:.2} | {size} | {verified} | {:.1} |{in_lean}",
            solved.seconds,
            certified.seconds / solved.seconds,
            verified.seconds / solved.seconds,
        );
    }
}

pub fn threads(arguments: &Arguments) {
    heading(&["graph, game", "one thread", "two threads", "speed-up"]);
    for &(name, game) in THREADED {
        let file = anonymous(name, arguments).unwrap();
        let [one, two] = quickest([&|| search(&file, game, 1), &|| search(&file, game, 2)]);
        let ratio = one.seconds / two.seconds;
        println!("| {name}, {game} | {one} | {two} | {ratio:.2} |");
    }
}
