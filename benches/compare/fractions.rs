//! The fractional game with any real amounts.

use crate::generated::Edges;
use crate::measure::*;
use serde_json::Value;
use std::ffi::OsStr;

const NODES: usize = 12;
const RANDOM_GRAPHS: u64 = 30;
const FLAGS: &str = "--game fractional --denominator any --threads 2 --time-limit 10 --json";

/// Each node but the last has a parent.
fn random_graph(seed: u64, children: fn(usize, &mut fastrand::Rng) -> Vec<usize>) -> Edges {
    let mut random = fastrand::Rng::with_seed(seed);
    loop {
        let mut edges = Vec::new();
        for node in 0..NODES {
            edges.extend(
                children(node, &mut random)
                    .into_iter()
                    .map(|child| (child, node)),
            );
        }
        if (0..NODES - 1).all(|node| edges.iter().any(|edge| edge.0 == node)) {
            return edges;
        }
    }
}

fn row<P: AsRef<OsStr>>(title: &str, flags: &str, graphs: impl Iterator<Item = P>) {
    let runs = Vec::from_iter(graphs.map(|it| product("solve", &it, &format!("{FLAGS} {flags}"))));
    let count = |is_so: fn(&Value) -> bool| runs.iter().filter(|run| is_so(&run.claims())).count();
    let proved = count(|it| it["optimal"] == true);
    let finer = count(|it| {
        it["pebbles"]
            .as_str()
            .unwrap()
            .parse::<pebbling::Pebbles>()
            .unwrap()
            .denominator()
            > 2
    });
    let mut seconds = Vec::from_iter(runs.iter().map(|run| run.seconds));
    seconds.sort_by(f64::total_cmp);
    let [median, most] = [seconds.len() / 2, seconds.len() - 1].map(|it| seconds[it]);
    println!(
        "| {title} | {} | {proved} | {finer} | {median:.2} s | {most:.2} s |",
        runs.len()
    );
}

pub fn table() {
    heading(&[
        "graphs",
        "count",
        "proved",
        "finer than halves",
        "median",
        "longest",
    ]);
    let cases: Vec<Value> =
        serde_json::from_str(include_str!("../../tests/cases/fractions.json")).unwrap();
    let files = cases
        .iter()
        .map(|case| scratch(".edges", case["edges"].as_str().unwrap()));
    row("7 or 8 nodes, on which halves lose", "", files);
    row(
        "tree:4, with `--search`",
        "--search",
        ["tree:4"].into_iter(),
    );
    let random =
        |children| (0..RANDOM_GRAPHS).map(move |seed| shuffled(&random_graph(seed, children)));
    let any_edges =
        |node, random: &mut fastrand::Rng| (0..node).filter(|_| random.u8(..3) == 0).collect();
    row(
        "12 nodes, with each edge at odds of 1 in 3",
        "",
        random(any_edges),
    );
    let two_children = |node: usize, random: &mut fastrand::Rng| match node {
        0 | 1 => Vec::new(),
        _ => random.choose_multiple(0..node, 2),
    };
    row(
        "12 nodes, with two random children each",
        "",
        random(two_children),
    );
}
