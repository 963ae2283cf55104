//! The heuristics: against published records, on large circuits, and where the optimum is known.

use crate::measure::*;
use pebbling::{Budget, Graph, Rules, SolveOptions, Source};
use serde_json::Value;
use std::ffi::OsStr;
use std::path::Path;

fn reversible(file: impl AsRef<OsStr>, flags: &str) -> (Value, Measured) {
    let run = product(
        "solve",
        file,
        &format!("--game reversible --threads 2 --json {flags}"),
    );
    (run.claims(), run)
}

fn pebbles(answer: &Value) -> f64 {
    answer["pebbles"].as_str().unwrap().parse().unwrap()
}

pub fn records(data: &Path) {
    let records: Value =
        serde_json::from_slice(&std::fs::read(data.join("xmg/records.json")).unwrap()).unwrap();
    heading(&[
        "circuit",
        "nodes",
        "record",
        "in 4 s",
        "in 60 s",
        "enough",
        "lower bound",
        "time at the record's pebbles",
    ]);
    let mut ratios = [Vec::new(), Vec::new(), Vec::new()];
    for (name, record) in records.as_object().unwrap() {
        let flags = [
            "--time-limit 4".to_owned(),
            "--time-limit 60".into(),
            format!("--pebbles {}", record["pebbles"]),
        ];
        let runs = flags.map(|flags| {
            reversible(
                data.join(format!("xmg/{name}.bench")),
                &format!("--fold-wires {flags}"),
            )
        });
        let [quick, long, within] = [0, 1, 2].map(|run| &runs[run].0);
        let cell = |answer: &Value| format!("{} ({})", pebbles(answer), answer["time"]);
        let [old_pebbles, old_time] = ["pebbles", "time"].map(|key| record[key].as_f64().unwrap());
        let nodes = &record["nodes"];
        let bound = long["lower_bound"].as_str().unwrap();
        let enough = long["enough"].as_str().unwrap();
        let seconds = runs[2].1.seconds;
        let found = format!(
            "{} | {} | {enough} | {bound} | {} in {seconds:.0} s",
            cell(quick),
            cell(long),
            within["time"]
        );
        println!("| {name} | {nodes} | {old_pebbles} ({old_time}) | {found} |");
        let time = |answer: &Value| answer["time"].as_f64().unwrap() / old_time;
        ratios
            .iter_mut()
            .zip([pebbles(long) / old_pebbles, time(long), time(within)])
            .for_each(|(all, one)| all.push(one));
    }
    let [fewer, longer, shorter] = ratios.map(|ratios| geometric_mean(&ratios));
    println!(
        "\nOver the record, as geometric means: in 60 s, pebbles {fewer:.2} and time {longer:.2}; at its pebbles, time {shorter:.2}"
    );
}

/// Each gate reads two of the 200 signals before it.
fn random_circuit(gates: usize) -> tempfile::TempPath {
    const WINDOW: usize = 200;
    let mut random = fastrand::Rng::with_seed(1);
    let mut text: String = (0..WINDOW)
        .map(|input| format!("INPUT(g{input})\nOUTPUT(g{})\n", gates + input))
        .collect();
    for gate in WINDOW..gates + WINDOW {
        text += &format!(
            "g{gate} = AND(g{}, g{})\n",
            gate - random.usize(1..=WINDOW),
            gate - random.usize(1..=WINDOW)
        );
    }
    scratch(".bench", &text)
}

pub fn large(data: Option<&Path>) {
    heading(&[
        "graph",
        "time limit",
        "pebbles",
        "lower bound",
        "time",
        "solve",
        "verify",
    ]);
    let (small, big) = (random_circuit(100_000), random_circuit(400_000));
    let mut rows = vec![
        ("100,000 random gates", small.to_path_buf(), 10),
        ("400,000 random gates", big.to_path_buf(), 10),
    ];
    rows.extend(
        data.into_iter().flat_map(|data| {
            [1, 10].map(|seconds| ("sin.aig", data.join("files/sin.aig"), seconds))
        }),
    );
    for (name, file, seconds) in rows {
        let (answer, run) = reversible(file, &format!("--time-limit {seconds}"));
        let verified = product(
            "verify",
            scratch(".json", &run.output).as_os_str(),
            "--json",
        );
        assert_eq!(verified.json()["valid"], true);
        let bound = answer["lower_bound"].as_str().unwrap();
        println!(
            "| {name} | {seconds} s | {} | {bound} | {} | {run} | {verified} |",
            pebbles(&answer),
            answer["time"]
        );
    }
}

pub fn known_optima() {
    let cases = |name: &str| -> Vec<Value> {
        serde_json::from_slice(
            &std::fs::read(format!(
                "{}/tests/cases/{name}.json",
                env!("CARGO_MANIFEST_DIR")
            ))
            .unwrap(),
        )
        .unwrap()
    };
    let mut rows = Vec::new();
    for case in cases("games") {
        let graph = Graph::read(
            &Source::new("case.edges", case["edges"].as_str().unwrap()),
            &Default::default(),
        )
        .unwrap();
        rows.extend(
            case["answers"]
                .as_array()
                .unwrap()
                .iter()
                .map(|row| (graph.clone(), row.clone())),
        );
    }
    rows.extend(
        cases("known")
            .into_iter()
            .filter_map(|row| Some((Graph::family(row["graph"].as_str()?).ok()?, row))),
    );
    heading(&["game", "cases", "optimum reached without search"]);
    let mut options = SolveOptions::default();
    options.heuristics_only = true;
    for &game in pebbling::Game::ALL
        .iter()
        .filter(|&&it| it != pebbling::Game::RedBlue)
    {
        let reaches = |(graph, row): &(Graph, Value)| {
            let rules = Rules::new(game).with_slide(row["slide"] != false);
            let rules = row["ending"]
                .as_str()
                .map_or(rules, |ending| rules.with_ending(ending.parse().unwrap()));
            pebbling::solve(graph, rules, &options, &Budget::default().threads(2))
                .unwrap()
                .pebbles
                .to_string()
                == row["pebbles"]
        };
        let outcomes: Vec<bool> = rows
            .iter()
            .filter(|(_, row)| row["game"] == game.name())
            .map(reaches)
            .collect();
        println!(
            "| {game} | {} | {} |",
            outcomes.len(),
            outcomes.iter().filter(|&&reached| reached).count()
        );
    }
}
