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

fn number(answer: &Value, key: &str) -> f64 {
    answer[key].as_str().unwrap().parse().unwrap()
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
            let extra = number(&answer, "cost") / record["base_cost"].as_f64().unwrap() - 1.0;
            let proved = if answer["cost_optimal"] == true {
                "*"
            } else {
                ""
            };
            let known = record["extra_percent"][column].as_f64();
            let known = known.map_or("none".to_owned(), |it| it.to_string());
            cells.push(format!("{:.3}{proved} ({known})", 100.0 * extra));
        }
        let (order, _) = schedule(&file, "--no-recompute");
        let share = number(&order, "pebbles") / record["base_peak"].as_f64().unwrap();
        let proved = if order["optimal"] == true { "*" } else { "" };
        let (nodes, cells) = (&record["nodes"], cells.join(" | "));
        println!(
            "| {name} | {nodes} | {cells} | {:.1}%{proved} |",
            100.0 * share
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
        for budget in ["80%", "60%"] {
            let (answer, run) = schedule(&file, &format!("--pebbles {budget} --memory-limit 1G"));
            if answer["cost"].is_null() {
                println!("| {name} | {budget} | none found | {run} |");
                continue;
            }
            let extra = number(&answer, "cost") / number(&answer, "cost_lower_bound") - 1.0;
            println!("| {name} | {budget} | {:.2}% | {run} |", 100.0 * extra);
        }
    }
}
