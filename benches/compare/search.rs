//! The exact search. Families are written to files with their names and edges shuffled, so nothing
//! gives them away.

use crate::Arguments;
use crate::measure::*;
use pebbling::Graph;
use std::process::Command;

fn anonymous(name: &str, arguments: &Arguments) -> Option<tempfile::TempPath> {
    let Ok(graph) = Graph::family(name) else {
        let path = arguments.data.as_ref()?.join(format!("files/{name}.bench"));
        return Some(scratch(".bench", &std::fs::read_to_string(path).unwrap()));
    };
    let mut random = fastrand::Rng::with_seed(1);
    let mut names: Vec<usize> = (0..graph.node_count()).collect();
    random.shuffle(&mut names);
    let mut lines = Vec::new();
    for parent in 0..graph.node_count() {
        lines.extend(
            graph
                .children(parent)
                .iter()
                .map(|&child| format!("n{} n{}\n", names[child], names[parent])),
        );
    }
    random.shuffle(&mut lines);
    Some(scratch(".edges", &lines.concat()))
}

fn prove(file: &tempfile::TempPath, flags: &str) -> (String, Measured) {
    let run = product(
        "solve",
        file,
        &format!("--game {flags} --search --threads 2 --memory-limit 4G --json"),
    );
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
    let rows = [
        ("tree:5", "reversible"),
        ("pyramid:7", "black-white"),
        ("b01_C", "black"),
        ("pyramid:7", "reversible"),
        ("pyramid:8", "black"),
        ("b01_C", "reversible"),
        ("tree:6", "black"),
    ];
    heading(&[
        "graph, game",
        "pebbles",
        "pebbling",
        "baseline",
        "speed-up",
        "peer",
    ]);
    let mut ratios = Vec::new();
    for (name, game) in rows {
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
    let rows = [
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
    heading(&["graph, game", "pebbles", "pebbling"]);
    for (name, flags) in rows {
        if let Some((pebbles, run)) = anonymous(name, arguments).map(|file| prove(&file, flags)) {
            println!("| {name}, {flags} | {pebbles} | {run} |");
        }
    }
}
