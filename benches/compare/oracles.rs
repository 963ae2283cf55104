//! `circuit` against the textbook and tweedledum's recorded gates, and on AES.

use crate::measure::*;
use serde_json::Value;
use std::path::Path;

/// The qubits, the Toffolis and the CNOTs.
fn counts(file: &Path, flags: &str) -> ([f64; 3], Measured) {
    let run = product("circuit", file, &format!("--threads 2 --json {flags}"));
    let answer = run.json();
    if answer["checked"]["proved"] != true {
        eprintln!("{} {flags}: the circuit is not proved", file.display());
    }
    let count = |key: &str| answer[key].as_f64().expect("no circuit was found");
    (["qubits", "toffolis", "cnots"].map(count), run)
}

/// The recorded covers are beside the public data.
pub fn textbook(data: Option<&Path>) {
    heading(&["function", "qubits", "Toffolis", "run"]);
    let row = |name: &str, file: &Path, budget: usize| {
        let ([qubits, toffolis, _], run) = counts(file, &format!("--qubits {budget}"));
        println!("| {name} | {qubits} | {toffolis} | {run} |");
    };
    let terms = (0..5).map(|it| format!("(a{it} & b{it} | c{it} & d{it})"));
    let sum = Vec::from_iter(terms).join(" ^ ");
    row("five terms", &scratch(".expr", &sum), 23);
    for bits in [16, 64] {
        let ports = format!("input [{bits}:1] a, b, output [{}:1] y", 2 * bits);
        let product = format!("module m({ports}); assign y = a * b; endmodule");
        row(
            &format!("{bits} by {bits} bits"),
            &scratch(".v", &product),
            4 * bits + 1,
        );
    }
    if let Some(data) = data {
        for (name, qubits) in [("nested.pla", 19), ("many-cubes.pla", 25)] {
            row(name, &data.join("../cases/oracles").join(name), qubits);
        }
    }
}

pub fn records(data: &Path) {
    let records = std::fs::read(data.join("xag/records.json")).unwrap();
    let records: Value = serde_json::from_slice(&records).unwrap();
    heading(&[
        "netlist",
        "tweedledum: qubits, Toffolis, CNOTs",
        "within its qubits",
        "Toffolis within half",
        "fewest qubits (Toffolis)",
    ]);
    let mut ratios = [const { Vec::new() }; 4];
    for (name, record) in records.as_object().unwrap() {
        let file = data.join(format!("xag/{name}.v"));
        let run = |flags: String| counts(&file, &format!("--time-limit 10 {flags}")).0;
        let [qubits, toffolis, cnots] =
            ["qubits", "toffoli", "cnot"].map(|key| record["tweedledum"][key].as_f64().unwrap());
        let within = run(format!("--qubits {qubits}"));
        let fewest = run(String::new());
        ratios[0].push(within[2] / cnots);
        ratios[2].push(fewest[0] / qubits);
        ratios[3].push(fewest[1] / toffolis);
        let mut half = String::new();
        if record["prototype_half"].is_object() {
            let found = run(format!("--qubits {}", (qubits / 2.0).floor()))[1];
            ratios[1].push(found / toffolis);
            half = found.to_string();
        }
        let within = within.map(|count| count.to_string()).join(", ");
        let fewest = format!("{} ({})", fewest[0], fewest[1]);
        println!("| {name} | {qubits}, {toffolis}, {cnots} | {within} | {half} | {fewest} |");
    }
    let [cnots, toffolis, qubits, price] = ratios.map(|ratios| geometric_mean(&ratios));
    println!(
        "\nOver tweedledum, as geometric means: CNOTs within its qubits {cnots:.3}, Toffolis within half {toffolis:.3}, fewest qubits {qubits:.3}, and Toffolis at those {price:.3}"
    );

    heading(&["AES-128", "qubits", "Toffolis", "CNOTs", "run"]);
    for flags in ["", "--qubits 3000", "--qubits 7000"] {
        let ([qubits, toffolis, cnots], run) = counts(&data.join("bristol/aes_128.txt"), flags);
        let budget = if flags.is_empty() {
            "the fewest qubits".to_owned()
        } else {
            format!("`{flags}`")
        };
        println!("| {budget} | {qubits} | {toffolis} | {cnots} | {run} |");
    }
}
