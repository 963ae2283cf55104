//! Sizes and costs: against published schedules, and on graphs of 100,000 nodes.

use crate::generated;
use crate::measure::*;
use serde_json::Value;
use std::ffi::OsStr;
use std::path::Path;

const FLAGS: &str = "--size size --cost cost --threads 2 --time-limit 10 --json";

fn schedule(file: impl AsRef<OsStr>, flags: &str) -> (Value, Measured) {
    let run = product("solve", file, &format!("{FLAGS} {flags}"));
    (run.claims(), run)
}

/// The extra cost over `once`, and what is proved of it, in percent.
fn extra(answer: &Value, once: f64) -> String {
    let percent = |key| 100.0 * (number(answer, key) / once - 1.0);
    match answer["cost_optimal"] == true {
        true => format!("{:.3}*", percent("cost")),
        false => format!(
            "{:.3} ≥ {:.3}",
            percent("cost"),
            percent("cost_lower_bound")
        ),
    }
}

pub fn records(data: &Path) {
    let records = std::fs::read(data.join("remat/records.json")).unwrap();
    let records: Value = serde_json::from_slice(&records).unwrap();
    heading(&[
        "graph",
        "nodes",
        "90%",
        "80%",
        "70%",
        "least peak, not recomputing",
    ]);
    for (name, record) in records.as_object().unwrap() {
        let file = data.join(format!("remat/{name}.json"));
        let mut cells = Vec::new();
        for column in 0..3 {
            let (answer, _) = schedule(&file, &format!("--pebbles {}", record["budgets"][column]));
            let extra = extra(&answer, record["base_cost"].as_f64().unwrap());
            let known = record["extra_percent"][column].as_f64();
            let known = known.map_or("none".to_owned(), |it| it.to_string());
            cells.push(format!("{extra} ({known})"));
        }
        let (order, _) = schedule(&file, "--no-recompute");
        let percent = |key| 100.0 * number(&order, key) / record["base_peak"].as_f64().unwrap();
        let peak = match order["optimal"] == true {
            true => format!("{:.1}*", percent("pebbles")),
            false => format!("{:.1} ≥ {:.1}", percent("pebbles"), percent("lower_bound")),
        };
        println!(
            "| {name} | {} | {} | {peak} |",
            record["nodes"],
            cells.join(" | ")
        );
    }
}

pub fn large() {
    const NODES: usize = 100_000;
    heading(&["graph", "budget", "extra cost", "run"]);
    for (name, edges) in [
        ("training step", generated::training_step(NODES)),
        ("band", generated::band(NODES, 200)),
    ] {
        let file = generated::weighted(&edges);
        let graph: Value = serde_json::from_slice(&std::fs::read(&file).unwrap()).unwrap();
        let nodes = graph["nodes"].as_array().unwrap();
        let once: f64 = nodes.iter().map(|it| it["cost"].as_f64().unwrap()).sum();
        for budget in ["80%", "60%"] {
            let (answer, run) = schedule(&file, &format!("--pebbles {budget} --memory-limit 1G"));
            if answer["cost"].is_null() {
                println!("| {name} | {budget} | none found | {run} |");
                continue;
            }
            println!("| {name} | {budget} | {} | {run} |", extra(&answer, once));
        }
    }
}
