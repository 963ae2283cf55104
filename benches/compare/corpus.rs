//! Graphs of many kinds. The solver is tuned on one half, and judged on the other.

use crate::generated::{self, Edges};
use crate::measure::*;
use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

const SEEDS: u64 = 5;
const FLAGS: &str = "--threads 2 --json";

pub enum Origin {
    Family,
    /// A file in the folder of public graphs.
    Public,
    Plain(fn() -> Edges),
    /// With random sizes and costs.
    Weighted(fn() -> Edges),
}
use Origin::*;

/// A graph and the flags of its question. Within some pebbles that is about time or cost.
type Row = (&'static str, Origin, &'static str);

const REVERSIBLE: &str = "--game reversible";
const FOLDED: &str = "--game reversible --fold-wires";

#[rustfmt::skip]
pub const TUNING: &[Row] = &[
    ("files/sin.aig", Public, REVERSIBLE),
    ("xmg/c6288.bench", Public, FOLDED),
    ("xmg/c3540.bench", Public, FOLDED),
    ("xmg/c499.bench", Public, "--game reversible --fold-wires --pebbles 41"),
    ("xmg/c1908.bench", Public, "--game reversible --fold-wires --pebbles 33"),
    ("xmg/c5315.bench", Public, "--game reversible --fold-wires --pebbles 120"),
    ("xag/cavlc.v", Public, REVERSIBLE),
    ("remat/layered-500.json", Public, "--size size --cost cost --pebbles 70%"),
    ("remat/resnet50.json", Public, "--size size --cost cost --pebbles 70%"),
    ("pyramid:20", Family, REVERSIBLE),
    ("pyramid:30", Family, "--game black-white"),
    ("butterfly:6", Family, "--game black"),
    ("4 rows of 128 in bit reversal", Plain(|| generated::bit_reversal(7, 4)), "--pebbles 28"),
    ("3,000 random gates", Plain(|| generated::random_gates(3000, 60)), REVERSIBLE),
    ("band of 2,000", Plain(|| generated::band(2000, 40)), "--game black"),
    ("training step of 2,000", Weighted(|| generated::training_step(2000)), "--size size --cost cost --pebbles 20%"),
];

#[rustfmt::skip]
pub const HELD_OUT: &[Row] = &[
    ("xag/i2c.v", Public, "--game reversible --pebbles 160"),
    ("xag/max.v", Public, REVERSIBLE),
    ("xag/mult_32x32.v", Public, REVERSIBLE),
    ("xag/priority.v", Public, REVERSIBLE),
    ("xag/bar.v", Public, "--game black"),
    ("bristol/mult64.txt", Public, REVERSIBLE),
    ("xmg/c7552.bench", Public, "--game reversible --fold-wires --pebbles 56"),
    ("remat/layered-1000.json", Public, "--size size --cost cost --pebbles 75%"),
    ("grid:12:30", Family, REVERSIBLE),
    ("grid:20:20", Family, "--game black-white"),
    ("butterfly:6", Family, REVERSIBLE),
    ("tree:6:3", Family, "--game reversible --pebbles 16"),
    ("5 rows of 64 in bit reversal", Plain(|| generated::bit_reversal(6, 5)), "--game black"),
    ("1,000 random gates", Plain(|| generated::random_gates(1000, 25)), "--game black-white"),
    ("training step of 600", Plain(|| generated::training_step(600)), "--game reversible"),
    ("band of 3,000", Weighted(|| generated::band(3000, 100)), "--size size --cost cost"),
];

/// Questions on which a run can get stuck. They get more time.
#[rustfmt::skip]
pub const STEADY: &[Row] = &[
    ("remat/layered-1000.json", Public, "--size size --cost cost --pebbles 75%"),
    ("xmg/c1355.bench", Public, "--game reversible --fold-wires --pebbles 41"),
    ("band of 100,000", Weighted(|| generated::band(100_000, 200)), "--size size --cost cost --pebbles 60%"),
];

/// The pebbles and the time, or the cost, that one run found.
fn run(binary: &Path, graph: &OsString, flags: &str, seconds: u32, seed: u64) -> Option<[f64; 2]> {
    let flags = format!("{flags} {FLAGS} --time-limit {seconds} --seed {seed}");
    let mut command = Command::new(binary);
    let answer = measure(
        command
            .arg("solve")
            .arg(graph)
            .args(flags.split_whitespace()),
    )
    .claims();
    let number = |key: &str| answer[key].as_str()?.parse().ok();
    Some([
        number("pebbles")?,
        number("cost").or(answer["time"].as_f64())?,
    ])
}

/// The median of one figure, and a cell with its range. A run that found nothing counts as the worst.
fn summary(runs: &[Option<[f64; 2]>], figure: usize) -> (f64, String) {
    let mut figures: Vec<f64> = runs
        .iter()
        .map(|run| run.map_or(f64::INFINITY, |it| it[figure]))
        .collect();
    figures.sort_by(f64::total_cmp);
    let text = |figure: f64| {
        if figure.is_finite() {
            format!("{figure:.0}")
        } else {
            "none".to_owned()
        }
    };
    let median = figures[figures.len() / 2];
    let mut cell = text(median);
    if figures[0] != figures[figures.len() - 1] {
        cell += &format!(
            " ({} to {})",
            text(figures[0]),
            text(figures[figures.len() - 1])
        );
    }
    (median, cell)
}

/// With another `pebbling` binary, the two take turns.
pub fn table(rows: &[Row], seconds: u32, data: Option<&Path>, other: Option<&Path>) {
    let binaries: Vec<&Path> = [Path::new(env!("CARGO_BIN_EXE_pebbling"))]
        .into_iter()
        .chain(other)
        .collect();
    let columns = [
        "graph",
        "flags",
        "pebbles",
        "time or cost",
        "the other's pebbles",
        "its time or cost",
    ];
    heading(&columns[..2 + 2 * binaries.len()]);
    // Pebbles where the fewest are asked for, the time at those, and the time within a budget.
    let mut ratios = [const { Vec::new() }; 3];
    for (name, origin, flags) in rows {
        let file = match origin {
            Plain(edges) => Some(shuffled(&edges())),
            Weighted(edges) => Some(generated::weighted(&edges())),
            Family | Public => None,
        };
        let graph: OsString = match (&file, origin, data) {
            (Some(file), ..) => file.into(),
            (None, Public, Some(data)) => data.join(name).into(),
            (None, Public, None) => continue,
            (None, ..) => name.into(),
        };
        let mut runs = vec![Vec::new(); binaries.len()];
        for seed in 0..SEEDS {
            for (binary, runs) in binaries.iter().zip(&mut runs) {
                runs.push(run(binary, &graph, flags, seconds, seed));
            }
        }
        let cells: Vec<(f64, String)> = runs
            .iter()
            .flat_map(|runs| [summary(runs, 0), summary(runs, 1)])
            .collect();
        let texts: Vec<&str> = cells.iter().map(|(_, text)| text.as_str()).collect();
        println!("| {name} | `{flags}` | {} |", texts.join(" | "));
        if let [pebbles, time, other_pebbles, other_time] = &cells[..]
            && (time.0 + other_time.0).is_finite()
        {
            if flags.contains("--pebbles") {
                ratios[2].push(time.0 / other_time.0);
            } else {
                ratios[0].push(pebbles.0 / other_pebbles.0);
                ratios[1].push(time.0 / other_time.0);
            }
        }
    }
    if other.is_some() {
        let [pebbles, price, time] = ratios.map(|ratios| geometric_mean(&ratios));
        println!(
            "\nOver the other, as geometric means of the medians: fewest pebbles {pebbles:.3}, time at those {price:.3}, and time within a budget {time:.3}"
        );
    }
}
