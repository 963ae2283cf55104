//! Certificates of states: true, damaged and forged, in every class.

use super::*;
use crate::smallest::{damaged, forgeries, smallest, synthesized};
use pebbling::Property::*;
use std::time::Duration;

/// Runs both checkers, and gives the verified one's exit code. The program must be in the class.
#[track_caller]
pub fn assert_agree_on_states(program: impl AsRef<[u8]>, certificate: impl AsRef<[u8]>) -> i32 {
    let (program, certificate) = (program.as_ref(), certificate.as_ref());
    let lean = run_verified(program, certificate);
    let rust = Program::read(&Source::new("p.bp", program)).and_then(|program| {
        CertificateChecker::new("c.cert", certificate).check_program(&program, &one_thread())
    });
    let text = String::from_utf8_lossy(certificate);
    let head = Vec::from_iter(text.lines().filter(|line| !line.ends_with(" 0")));
    let context = format!(
        "{}\n{head:?}\nRust: {rust:?}\nLean: {}{}",
        String::from_utf8_lossy(program),
        lean.out,
        lean.err
    );
    assert!(!lean.err.contains("internal error"), "{context}");
    assert_eq!(Some(lean.code), exit_code(&rust), "{context}");
    if let Ok(verified) = rust {
        for field in ["lower_bound", "require", "proof_scope"] {
            assert_eq!(lean.json()[field], json(&verified)[field], "{context}");
        }
    }
    lean.code
}

#[test]
#[ignore = "needs Lean"]
fn no_deterministic_program_at_height_3_has_fewer_than_27_states() {
    let (found, text) = smallest(3, 2, Goal::Value, &[Deterministic]);
    assert_eq!(found.lower_bound, 27);
    assert_eq!(assert_agree_on_states(found.program.to_string(), text), 0);
}

/// Each restriction has clauses of its own, and other graphs than trees have another lemma.
#[test]
#[ignore = "needs Lean"]
fn blocks_are_verified_in_every_class() {
    let with_clauses = [
        Deterministic,
        Thrifty,
        SyntacticReadOnce,
        SemanticReadOnce,
        NullPathFree,
    ];
    let mut refuted = BTreeMap::new();
    for (graph, k) in [
        ("tree:3", 2),
        ("pyramid:3", 2),
        ("tree:2", 4),
        ("tree:2", 1),
    ] {
        let problem = Problem::on(&family(graph), k).unwrap();
        for (bits, &goal) in (0..32).flat_map(|bits| Goal::ALL.iter().map(move |it| (bits, it))) {
            let chosen = (0..5).filter(|place| bits >> place & 1 == 1);
            let require = Vec::from_iter(chosen.map(|place| with_clauses[place]));
            let budget = one_thread().time_limit(Duration::from_millis(200));
            let (found, text) = synthesized(&problem, goal, &require, &budget);
            *refuted.entry(graph).or_default() += usize::from(text.contains("refutation"));
            assert_eq!(assert_agree_on_states(found.program.to_string(), text), 0);
        }
    }
    assert_each_is_common(&refuted, ["tree:3", "pyramid:3", "tree:2"], 32);
}

#[test]
#[ignore = "needs Lean"]
fn damaged_and_forged_certificates_get_the_same_verdict() {
    let exits = Exits::default();
    for (height, k, goal, require) in [
        (2, 3, Goal::Decision, &[][..]),
        (3, 2, Goal::Decision, &[]),
        (2, 4, Goal::Decision, &[Deterministic]),
        (2, 3, Goal::Value, &[Thrifty, SemanticReadOnce]),
    ] {
        let (found, text) = smallest(height, k, goal, require);
        let program = found.program.to_string();
        for_seeds(250, |random| {
            exits.add(assert_agree_on_states(&program, damaged(&text, random)));
        });
    }
    exits.assert_reached(&[0, 1]);
    let (found, real) = smallest(2, 2, Goal::Value, &[]);
    for (text, ..) in forgeries(&real) {
        assert_ne!(assert_agree_on_states(found.program.to_string(), text), 0);
    }
}

/// Each claim is tried up to just past what the theorem gives.
#[test]
#[ignore = "needs Lean"]
fn cited_theorems_give_the_same_bounds() {
    for (theorem, require, most) in [
        ("3.4", "deterministic thrifty", 64),
        ("1.1", "deterministic syntactic-read-once", 64),
        ("1.2", "thrifty null-path-free", 64),
        ("1.3", "bitwise-independent syntactic-read-once", 32),
        ("6.10", "thrifty bitwise-independent", 32),
    ] {
        for &goal in Goal::ALL {
            let mut program = compiled("tree:3", Game::Black, 4, goal).program.to_string();
            if require.contains("bitwise") {
                // The inputs that reach `reject` are no rectangle of bits.
                program = program
                    .replace(" 2->no 3->no 4->no", "")
                    .replace("no: reject", "");
            }
            let code = |claim: usize, require: &str| {
                let text = format!(
                    "pebbling-certificate/1\nclaim states {claim}\nrequire {require}\nproof states by Theorem {theorem}"
                );
                assert_agree_on_states(&program, text)
            };
            let is_false = theorem == "1.1" && goal == Goal::Decision;
            assert_eq!(code(most, require), i32::from(is_false));
            assert_eq!(code(most + 1, require), 1);
            for one in require.split(' ') {
                assert_eq!(code(most, one), 1);
            }
        }
    }
}
