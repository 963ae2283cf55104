//! `synthesize`, and certificates of states: true, damaged and forged.

use crate::naive::programs::Plain;
use crate::support::*;
use pebbling::Property::*;
use pebbling::*;

pub fn synthesized(
    problem: &Problem,
    goal: Goal,
    require: &[Property],
    budget: &Budget,
) -> (Synthesis, String) {
    let mut options = SynthesizeOptions::default();
    options.require = require.to_vec();
    let found = synthesize(problem, goal, &options, budget).unwrap();
    let mut certificate = Vec::new();
    found.write_certificate(&mut certificate).unwrap();
    (found, String::from_utf8(certificate).unwrap())
}

pub fn smallest(height: u32, k: u32, goal: Goal, require: &[Property]) -> (Synthesis, String) {
    synthesized(
        &Problem::tree(height, k).unwrap(),
        goal,
        require,
        &Budget::default().threads(2),
    )
}

fn verified(certificate: &str, program: &Program) -> Result<VerifiedStates> {
    CertificateChecker::new("test.cert", certificate.as_bytes())
        .check_program(program, &Budget::default())
}

#[test]
fn exact_sizes_are_found_and_certified() {
    for (height, k, goal, require, states) in [
        (1, 3, Goal::Value, &[][..], 4),
        (3, 1, Goal::Value, &[], 1),
        (2, 2, Goal::Value, &[], 9),
        (2, 2, Goal::Decision, &[Deterministic], 9),
        (2, 2, Goal::Decision, &[], 8),
        (2, 3, Goal::Value, &[], 16),
        (2, 4, Goal::Decision, &[Deterministic], 23),
        (2, 5, Goal::Decision, &[], 32),
        (2, 6, Goal::Decision, &[], 43),
        (3, 2, Goal::Decision, &[], 24),
        (3, 2, Goal::Value, &[Deterministic, Thrifty], 27),
        (3, 2, Goal::Value, &[Thrifty], 27),
        (3, 3, Goal::Decision, &[], 56),
    ] {
        assert_smallest(height, k, goal, require, states);
    }
}

#[test]
#[ignore = "slow"]
fn no_deterministic_program_at_height_3_beats_pebbling() {
    assert_smallest(3, 2, Goal::Value, &[Deterministic], 27);
}

fn assert_smallest(height: u32, k: u32, goal: Goal, require: &[Property], states: usize) {
    let (found, certificate) = smallest(height, k, goal, require);
    assert_eq!(
        (found.program.size(), found.lower_bound),
        (states, states),
        "{found}"
    );
    assert_eq!(found.stopped, None);
    let verified = verified(&certificate, &found.program).unwrap();
    assert!(verified.is_optimal() && verified.require == require);
}

/// Whatever the time limit cuts short must be true.
#[test]
fn on_any_graph_the_program_is_in_its_class_and_the_bound_is_certified() {
    for_seeds(40, |random| {
        let nodes = random.usize(2..=5);
        let graph = dag(nodes, |child, parent| {
            parent - child <= 2 && (parent - child == 1 || random.bool())
        });
        let problem = Problem::on(&graph, 2).unwrap();
        let require: Vec<_> = Property::ALL
            .iter()
            .copied()
            .filter(|_| random.u8(..4) == 0)
            .collect();
        let budget = Budget::default().time_limit(std::time::Duration::from_millis(150));
        let mut options = SynthesizeOptions::default();
        options.require = require.clone();
        let goal = *random.choice(Goal::ALL).unwrap();
        let found = match synthesize(&problem, goal, &options, &budget) {
            Err(error) if error.kind() == ErrorKind::Limit => return,
            found => found.unwrap(),
        };
        let verdicts = Plain::of(&found.program).enumerate().verdicts;
        for &property in require.iter().chain(&[Correct]) {
            assert_eq!(
                verdicts[property as usize],
                Some(true),
                "{property} of {}",
                found.program
            );
        }
        let mut certificate = Vec::new();
        found.write_certificate(&mut certificate).unwrap();
        let verified = verified(str::from_utf8(&certificate).unwrap(), &found.program).unwrap();
        assert_eq!(verified.lower_bound, found.lower_bound);
        assert_eq!(found.stopped.is_none(), found.is_optimal());
    });
}

pub fn damaged(certificate: &str, random: &mut fastrand::Rng) -> String {
    let mut lines: Vec<String> = certificate.lines().map(str::to_owned).collect();
    let splits = Vec::from_iter((0..lines.len()).filter(|&it| lines[it].starts_with("split")));
    let (split, any) = (
        *random.choice(&splits).unwrap(),
        random.usize(2..lines.len()),
    );
    match random.u8(..5) {
        0 => drop(lines.remove(any)),
        1 => lines.insert(lines.len() - 1, lines[split].clone()),
        2 => lines[split] = lines[split].replacen(":1", ":2", random.usize(1..3)),
        3 => lines[split] = lines[split].replacen(":2", ":3", random.usize(1..3)),
        _ => lines[split] = lines[split].rsplit_once(' ').unwrap().0.to_owned(),
    }
    lines.join("\n")
}

#[test]
fn no_damaged_certificate_shows_more_than_a_program_has() {
    for (height, k, goal, require) in [
        (2, 3, Goal::Decision, &[][..]),
        (3, 2, Goal::Decision, &[]),
        (2, 2, Goal::Value, &[Thrifty]),
    ] {
        let (found, certificate) = smallest(height, k, goal, require);
        let states = found.program.size();
        let raised = certificate.replace(
            &format!("claim states {states}"),
            &format!("claim states {}", states + 1),
        );
        for_seeds(300, |random| {
            let error = verified(&damaged(&raised, random), &found.program).unwrap_err();
            assert!(error.to_string().starts_with("test.cert, line"), "{error}");
        });
    }
}

fn head(claim: usize) -> String {
    format!("pebbling-certificate/1\nclaim states {claim}\n")
}

/// From the real certificate for height 2 and k = 2. Each comes with how and why it is refused.
pub fn forgeries(real: &str) -> Vec<(String, ErrorKind, &'static str)> {
    let blocks = |claim, body: &str| {
        format!(
            "{}proof states by blocks\nnode \"2\"\nnode \"3\"\n{body}\nend\n",
            head(claim)
        )
    };
    let no = ErrorKind::Refuted;
    vec![
        (
            real.replace("states 9", "states 10"),
            no,
            "a case with 9 states is left",
        ),
        (real.replace("states 9", "states 8"), no, "no case is left"),
        (blocks(9, "split 0:1 1:1 |"), no, "has no refutation"),
        // With constant tables one state for each leaf is plenty.
        (
            blocks(9, "split 0:1 1:1 |\nrefutation\n0"),
            no,
            "does not follow",
        ),
        (
            blocks(9, "split 0:1 1:1 |\nrefutation\n99999 0"),
            no,
            "no literal 99999",
        ),
        (blocks(9, "split 0:1x2 |"), no, "fewer entries"),
        (blocks(9, "split 0:1 0:1 |"), no, "free twice"),
        (blocks(9, "split 0:1 | 1:1=2"), no, "no such entry"),
        (blocks(9, "split 0:1 | 1:0=3"), no, "3"),
        (
            blocks(9, "split 0:9999 1:1 |"),
            ErrorKind::Input,
            "over the limit",
        ),
        (blocks(9, "split 0:0 |"), ErrorKind::Input, "at least 1"),
        (
            blocks(9, "split 0:1 1:1 |\nrefutation\n1 2"),
            ErrorKind::Input,
            "ends with 0",
        ),
        (head(4) + "proof states by Theorem 3.4", no, "needs"),
        (
            head(4) + "require deterministic semantic-read-once\nproof states by Theorem 1.1",
            no,
            "k > h",
        ),
        (
            head(5) + "require deterministic thrifty\nproof states by Theorem 3.4",
            no,
            "gives 4",
        ),
        (
            head(4) + "require small\nproof states by blocks\nend",
            ErrorKind::Input,
            "small",
        ),
    ]
}

#[test]
fn each_forgery_is_refused_for_its_own_reason() {
    let (found, real) = smallest(2, 2, Goal::Value, &[]);
    for (certificate, kind, cause) in forgeries(&real) {
        let error = verified(&certificate, &found.program).unwrap_err();
        assert!(
            error.kind() == kind && error.to_string().contains(cause),
            "{error}\n{certificate}"
        );
    }
    let cited = head(4) + "require deterministic thrifty\nproof states by Theorem 3.4";
    assert_eq!(
        verified(&cited, &example("black")).unwrap().trusts,
        ["Theorem 3.4"]
    );
    let outside = verified(&cited, &example("read-once-not-thrifty")).unwrap_err();
    assert!(
        outside.to_string().contains("the program is not thrifty"),
        "{outside}"
    );
}

/// Two parents' tables cannot be reordered apart, if they share a child.
#[test]
fn several_entries_are_free_only_in_a_tree() {
    let program = compiled("pyramid:3", Game::Black, 2, Goal::Value).program;
    let text = "pebbling-certificate/1\nclaim states 99\nproof states by blocks\nnode \"1\"\nsplit 0:1x2 |";
    let error = verified(text, &program).unwrap_err();
    assert!(error.to_string().contains("only in a tree"), "{error}");
}

/// `check` calls this program deterministic and correct, and it is smaller than the bound.
#[test]
fn a_program_that_loops_instead_of_rejecting_is_outside_the_claim() {
    let (found, certificate) = smallest(2, 2, Goal::Decision, &[Deterministic]);
    assert_eq!(
        found.proof_scope,
        Some("among programs that end on every input")
    );
    let looping = program(
        &found
            .program
            .to_string()
            .replace("no: reject\n", "")
            .replace("->no", "->s0"),
    );
    let report = checked(&looping);
    assert!(looping.size() == 8 && report.holds(Correct) && report.holds(Deterministic));
    let error = verified(&certificate, &looping).unwrap_err();
    assert!(error.to_string().contains("runs for ever"), "{error}");
}

#[test]
fn a_start_gives_the_problem_and_must_be_in_the_class() {
    let shrunk = run(
        "synthesize --start examples/read-once-not-thrifty.bp --require deterministic --json",
        "",
    )
    .json();
    assert_eq!([&shrunk["states"], &shrunk["lower_bound"]], [9, 9]);
    for (flags, cause) in [
        ("--require thrifty", "the program is not thrifty"),
        ("--height 3", "another problem"),
        ("-k 3", "another k"),
        ("--goal decision", "another problem"),
    ] {
        let refused = run(
            &format!("synthesize --start examples/read-once-not-thrifty.bp {flags}"),
            "",
        );
        assert!(
            refused.code == 2 && refused.err.contains(cause),
            "{}",
            refused.err
        );
    }
}

#[test]
fn what_cannot_be_done_is_refused() {
    for (flags, cause) in [
        (
            "--height 2 -k 3 --require bitwise-independent",
            "power of two",
        ),
        ("--height 14 -k 2", "limit"),
        ("--height 9 -k 64", "limit"),
        ("--height 2 -k 4096", "limit"),
        ("--height 0 -k 2", "height"),
        ("--height 2 -k 0", "k"),
        ("--graph examples/adder.bench -k 2", "target"),
        ("--height 2 -k 2 --certificate -", "same place"),
    ] {
        let refused = run(&format!("synthesize {flags}"), "");
        assert!(
            refused.code == 2 && refused.err.contains(cause),
            "{flags}: {}",
            refused.err
        );
    }
}

#[test]
fn a_block_is_saved_as_dimacs() {
    let (found, _) = smallest(2, 2, Goal::Value, &[]);
    let files: Vec<_> = found.dimacs().collect();
    let (name, text) = &files[0];
    assert_eq!(name, "refuted-1.cnf");
    let mut lines = text.lines().skip_while(|line| line.starts_with('c'));
    let header: Vec<usize> = lines
        .next()
        .unwrap()
        .split(' ')
        .skip(2)
        .map(|it| it.parse().unwrap())
        .collect();
    let clauses: Vec<&str> = lines.collect();
    let literals = clauses.iter().flat_map(|clause| clause.split(' '));
    let highest = literals
        .map(|it| it.trim_start_matches('-').parse::<usize>().unwrap())
        .max();
    assert!(highest.unwrap() <= header[0] && clauses.len() == header[1]);
    assert!(clauses.iter().all(|clause| clause.ends_with(" 0")));
}
