//! Timing whole processes, and printing Markdown tables.

use pebbling::{Graph, Source};
pub use pebbling_testing::edges;
use std::ffi::OsStr;
use std::fmt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

const RUNS: usize = 3;

pub struct Measured {
    pub seconds: f64,
    pub mebibytes: u64,
    pub output: String,
}

impl Measured {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.output).expect("the command printed no JSON")
    }

    /// A strategy file without its graph and moves. Freeing millions of parsed moves would stall
    /// this process in the middle of the next measurement.
    pub fn claims(&self) -> serde_json::Value {
        if self.output.starts_with("{\"possible\"") {
            return self.json();
        }
        let place = |key| {
            self.output
                .rfind(key)
                .expect("the command found no strategy")
        };
        let claims = &self.output[place("\"rules\":")..place(",\"moves\":")];
        serde_json::from_str(&format!("{{{claims}}}")).unwrap()
    }
}

impl fmt::Display for Measured {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = if self.seconds < 0.1 { 3 } else { 2 };
        write!(out, "{:.digits$} s, {} MiB", self.seconds, self.mebibytes)
    }
}

/// An exact number of the command's JSON, roughly.
pub fn number(answer: &serde_json::Value, key: &str) -> f64 {
    let text = answer[key].as_str().unwrap();
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    above.parse::<f64>().unwrap() / below.parse::<f64>().unwrap()
}

/// Wall time and peak resident memory. GNU time starts the command, since a direct child would
/// inherit our own peak.
pub fn measure(command: &mut Command) -> Measured {
    let report = scratch(".txt", "");
    let mut timed = Command::new("time");
    timed
        .args(["--quiet", "--format=%M", "--output"])
        .arg(&report)
        .arg(command.get_program())
        .args(command.get_args());
    let started = Instant::now();
    let output = timed
        .stderr(Stdio::null())
        .output()
        .expect("the benchmarks need GNU time");
    let seconds = started.elapsed().as_secs_f64();
    let kibibytes: u64 = std::fs::read_to_string(&report)
        .unwrap()
        .trim()
        .parse()
        .unwrap();
    Measured {
        seconds,
        mebibytes: kibibytes >> 10,
        output: String::from_utf8(output.stdout).unwrap(),
    }
}

/// The quickest run of each job. The jobs take turns, so that a slow spell of the machine falls on
/// all of them.
pub fn quickest<const N: usize>(jobs: [&dyn Fn() -> Measured; N]) -> [Measured; N] {
    let mut best = jobs.map(|job| job());
    for _ in 1..RUNS {
        for (best, job) in best.iter_mut().zip(jobs) {
            let run = job();
            if run.seconds < best.seconds {
                *best = run;
            }
        }
    }
    best
}

/// Runs `pebbling COMMAND FILE FLAGS`.
pub fn product(command: &str, file: impl AsRef<OsStr>, flags: &str) -> Measured {
    let mut line = Command::new(env!("CARGO_BIN_EXE_pebbling"));
    measure(line.arg(command).arg(file).args(flags.split_whitespace()))
}

pub fn graph(path: impl AsRef<Path>) -> Graph {
    Graph::read(&Source::open(path).unwrap(), &Default::default()).unwrap()
}

pub fn scratch(extension: &str, contents: &str) -> tempfile::TempPath {
    let path = tempfile::Builder::new()
        .suffix(extension)
        .tempfile()
        .unwrap()
        .into_temp_path();
    std::fs::write(&path, contents).unwrap();
    path
}

/// An edge list whose names and order give nothing away.
pub fn shuffled(edges: &[(usize, usize)]) -> tempfile::TempPath {
    let mut random = fastrand::Rng::with_seed(1);
    let last = edges.iter().map(|&(a, b)| a.max(b)).max().unwrap_or(0);
    let mut names: Vec<usize> = (0..=last).collect();
    random.shuffle(&mut names);
    let line =
        |&(child, parent): &(usize, usize)| format!("n{} n{}\n", names[child], names[parent]);
    let mut lines: Vec<String> = edges.iter().map(line).collect();
    random.shuffle(&mut lines);
    scratch(".edges", &lines.concat())
}

pub fn heading(columns: &[&str]) {
    println!(
        "\n| {} |\n|{}",
        columns.join(" | "),
        "---|".repeat(columns.len())
    );
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}
