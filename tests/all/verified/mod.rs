//! The programs in Lean, against the Rust referee and checkers. They must agree.
//!
//! `lake build` in `verified/` makes them.

mod definitions;
mod files;
mod proofs;
mod referee;
mod spill;
mod states;

use crate::certificates::certified;
use crate::support::*;
use pebbling::*;
use std::collections::BTreeMap;
use std::sync::Mutex;

/// The theorems that it refuses by name.
const UNVERIFIED: [&str; 2] = ["Vanderzwet's theorem", "edge-ranking theorem"];

fn one_thread() -> Budget {
    Budget::default().threads(1)
}

fn lean_program(name: &str) -> String {
    let checkout = env!("CARGO_MANIFEST_DIR");
    format!("{checkout}/verified/.lake/build/bin/{name}")
}

fn run_verified(strategy: &[u8], certificate: &[u8]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("s.json"), strategy).unwrap();
    std::fs::write(folder.path().join("c.cert"), certificate).unwrap();
    let program = lean_program("pebbling-verified");
    run_tool(&program, &["s.json", "c.cert"], folder.path())
}

/// What the verified checker exits with, where the Rust one has this result.
fn exit_code<T>(result: &Result<T>) -> Option<i32> {
    match result.as_ref().map_err(Error::kind) {
        Ok(_) => Some(0),
        Err(ErrorKind::Refuted) => Some(1),
        Err(ErrorKind::Input) => Some(2),
        Err(_) => None,
    }
}

/// Runs both checkers, and gives the verified one's exit code.
#[track_caller]
fn assert_agree(strategy: impl AsRef<[u8]>, certificate: impl AsRef<[u8]>) -> i32 {
    let (strategy, certificate) = (strategy.as_ref(), certificate.as_ref());
    let lean = run_verified(strategy, certificate);
    let rust = Strategy::read(&Source::new("s.json", strategy)).and_then(|strategy| {
        CertificateChecker::new("c.cert", certificate).check(&strategy, &one_thread())
    });
    let text = String::from_utf8_lossy(certificate);
    let strategy = String::from_utf8_lossy(strategy);
    let context = format!(
        "{strategy}\n{text}\nRust: {rust:?}\nLean: {}{}",
        lean.out, lean.err
    );
    assert!(!lean.err.contains("internal error"), "{context}");
    if lean.code == 4 {
        let is_named = |name: &&str| text.contains(name) && lean.err.contains(name);
        let is_enough = text.contains("enough by Theorem 2.7") && is_named(&"Theorem 2.7");
        assert!(UNVERIFIED.iter().any(is_named) || is_enough, "{context}");
        return lean.code;
    }
    assert_eq!(Some(lean.code), exit_code(&rust), "{context}");
    if let Ok(verified) = rust {
        let fields = [
            "pebbles",
            "time",
            "cost",
            "lower_bound",
            "time_lower_bound",
            "cost_lower_bound",
            "enough",
        ];
        for field in fields {
            assert_eq!(
                lean.json()[field],
                json(&verified)[field],
                "{field}: {context}"
            );
        }
    }
    lean.code
}

/// How often each exit code was met, so that a test can be seen to reach them.
#[derive(Default)]
struct Exits(Mutex<BTreeMap<i32, usize>>);

impl Exits {
    fn add(&self, code: i32) {
        *self.0.lock().unwrap().entry(code).or_default() += 1;
    }

    #[track_caller]
    fn assert_reached(self, codes: &[i32]) {
        assert_each_is_common(&self.0.into_inner().unwrap(), codes.iter().copied(), 20);
    }
}

#[track_caller]
fn assert_each_is_common<T: Ord + std::fmt::Debug>(
    counts: &BTreeMap<T, usize>,
    outcomes: impl IntoIterator<Item = T>,
    least: usize,
) {
    println!("cases by outcome: {counts:?}");
    let is_common = |outcome| counts.get(&outcome).is_some_and(|&count| count >= least);
    assert!(outcomes.into_iter().all(is_common), "{counts:?}");
}

/// A strategy file and its certificate.
fn solved_files(
    graph: &Graph,
    rules: Rules,
    options: &SolveOptions,
    budget: &Budget,
) -> (String, String) {
    let (solution, text) = certified(graph, rules, options, budget);
    (json(&solution.unwrap()).to_string(), text)
}

fn small_graph(variant: Variant, most: usize, random: &mut fastrand::Rng) -> Graph {
    let most = match variant.rules.game() {
        Game::Fractional => most.div_ceil(2) + 1,
        _ => most,
    };
    variant.weigh(&tight_dag(random.usize(1..=most), random), random)
}
