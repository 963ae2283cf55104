//! A slow memory: the exact search, known schedules, and large graphs.

use crate::generated;
use crate::measure::*;
use pebbling::{Budget, Graph, Rules, SolveOptions, Weight, solve};
use pebbling_model::internal::*;
use pebbling_testing::seeded::tight_dag;
use pebbling_testing::spilling::{SpillCase, spill_variants};
use std::collections::HashSet;
use std::ffi::OsStr;
use std::path::Path;
use std::time::{Duration, Instant};

pub fn tables(data: Option<&Path>) {
    exact();
    known();
    data.into_iter().for_each(solvers);
    large();
}

fn scheduled(file: impl AsRef<OsStr>, flags: &str) -> (f64, f64, Measured) {
    let run = product("solve", file, &format!("{flags} --threads 2 --json"));
    let answer = run.claims();
    (
        number(&answer, "cost"),
        number(&answer, "cost_lower_bound"),
        run,
    )
}

/// At the fewest pebbles, where the most is moved.
fn exact() {
    let budget = || {
        Budget::default()
            .threads(2)
            .time_limit(Duration::from_secs(10))
    };
    let fewest = |graph: &Graph, rules: Rules| {
        let briefly = budget().time_limit(Duration::from_millis(50));
        let curve = pebbling::tradeoff(graph, rules, &SolveOptions::default(), &briefly);
        curve.unwrap().points[0].pebbles
    };
    heading(&[
        "slow memory",
        "graphs",
        "proved",
        "median",
        "slowest proved",
    ]);
    for (name, has_limit) in [("no limit", false), ("a limit", true)] {
        let mut random = fastrand::Rng::with_seed(1);
        let variants = Vec::from_iter(spill_variants().into_iter().filter(|it| it.1 == has_limit));
        let mut times = Vec::new();
        for &variant in &variants {
            let SpillCase { graph, rules } =
                SpillCase::new(&tight_dag(20, &mut random), variant, &mut random);
            let pebbles: Weight = fewest(&graph, rules);
            let options = SolveOptions::default().pebbles(pebbles).minimize_time(true);
            let started = Instant::now();
            if solve(&graph, rules, &options, &budget()).is_ok_and(|it| it.is_cost_optimal()) {
                times.push(started.elapsed().as_secs_f64());
            }
        }
        times.sort_by(f64::total_cmp);
        let (median, slowest) = (times[times.len() / 2], times[times.len() - 1]);
        println!(
            "| {name} | {} | {} | {median:.3} s | {slowest:.2} s |",
            variants.len(),
            times.len()
        );
    }
}

fn known() {
    heading(&[
        "graph",
        "question",
        "known",
        "cost",
        "bound",
        "cost over bound",
    ]);
    for (name, flags, known) in [
        ("ladder:100", "--pebbles 5 --spill 5 --spill-limit 20", 426),
        ("ladder:300", "--pebbles 6 --spill 5 --spill-limit 30", 1252),
        (
            "ladder:2000",
            "--pebbles 10 --spill 20 --spill-limit 100",
            9176,
        ),
        ("matmul:16", "--game red-blue --pebbles 22", 2304),
        ("matmul:48", "--game red-blue --pebbles 44", 39168),
        ("butterfly:10", "--game red-blue --pebbles 10", 3072),
    ] {
        let file = shuffled(&edges(&Graph::family(name).unwrap()));
        let (cost, bound, _) = scheduled(&file, &format!("{flags} --time-limit 10"));
        println!(
            "| `{name}` | `{flags}` | {known} | {cost} | {bound} | {:.2} |",
            cost / bound
        );
    }
}

/// The transfers of the red-blue game in the file's order, with the furthest next use evicted.
fn furthest_first(graph: &Graph, pebbles: usize) -> usize {
    let dag = graph.dag();
    let mut order = dag.given_order();
    order.retain(|&node| !dag.is_leaf(node));
    let mut uses = vec![Vec::new(); dag.len()];
    for (place, &node) in order.iter().enumerate().rev() {
        dag.children(node)
            .iter()
            .for_each(|&child| uses[child].push(place));
    }
    let mut stored: HashSet<usize> = graph.targets().iter().copied().collect();
    let mut loads = 0;
    let mut held: Vec<usize> = Vec::new();
    for &node in &order {
        for &child in dag.children(node) {
            if !held.contains(&child) {
                held.push(child);
                loads += 1;
            }
        }
        held.sort_by_key(|&it| uses[it].last().copied());
        stored.extend(held.drain(held.len().min(pebbles - 1)..));
        dag.children(node)
            .iter()
            .for_each(|&child| _ = uses[child].pop());
        held.push(node);
        held.retain(|&it| !uses[it].is_empty());
    }
    loads + stored.iter().filter(|&&it| !dag.is_leaf(it)).count()
}

/// The budgets are multiples of the least, which is that of the widest node.
fn solvers(data: &Path) {
    let files = std::fs::read_dir(data.join("spaa")).unwrap();
    let mut files = Vec::from_iter(files.map(|it| it.unwrap().path()));
    files.sort();
    heading(&["graph", "nodes", "least budget", "1 ×", "2 ×", "4 ×"]);
    for file in files {
        let graph = graph(&file);
        let least = 1
            + (0..graph.node_count())
                .map(|it| graph.children(it).len())
                .max()
                .unwrap();
        let shuffled = shuffled(&edges(&graph));
        let cell = |pebbles: usize| {
            let (cost, bound, _) = scheduled(
                &shuffled,
                &format!("--game red-blue --pebbles {pebbles} --time-limit 10"),
            );
            format!(
                "{:.2} ({:.2})",
                cost / furthest_first(&graph, pebbles) as f64,
                cost / bound
            )
        };
        let cells = [1, 2, 4].map(|factor| cell(factor * least)).join(" | ");
        let name = file.file_stem().unwrap().display();
        println!("| {name} | {} | {least} | {cells} |", graph.node_count());
    }
}

fn large() {
    heading(&["graph", "question", "cost over bound", "run"]);
    let row = |name: &str, file: &Path, flags: &str| {
        let (cost, bound, run) = scheduled(file, &format!("{flags} --time-limit 10"));
        println!("| {name} | `{flags}` | {:.2} | {run} |", cost / bound);
    };
    for nodes in [100_000, 400_000] {
        let band = shuffled(&generated::band(nodes, 200));
        row(
            &format!("band of {nodes} nodes"),
            &band,
            "--game red-blue --pebbles 50 --no-recompute",
        );
    }
    let step = generated::weighted(&generated::training_step(100_000));
    row(
        "training step of 100000 nodes",
        &step,
        "--size size --cost cost --pebbles 10% --spill 1/1000",
    );
}
