//! Work that is lent to workers: good ones, and those that are lost, late or wrong.

use crate::support::*;
use pebbling::*;
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};
use std::time::Duration;

const WORKERS: usize = 3;

fn answered(task: &Task) -> String {
    work(&task.text, &Budget::default()).unwrap()
}

fn with_workers(submit: impl Fn(Task) + Send + Sync + 'static) -> Budget {
    Budget::default().threads(1).workers(WORKERS, submit)
}

/// The kind of job, from a task's second line.
fn kind(task: &Task) -> String {
    let terms = task.text.lines().nth(1).unwrap();
    let terms: serde_json::Value = serde_json::from_str(terms).unwrap();
    terms["job"].as_str().unwrap().to_owned()
}

/// Runs `run` with workers that all answer, and then with each kind of bad ones. Every result must
/// be the same. Gives the kinds of job that were sent.
fn assert_nothing_is_lost(run: impl Fn(&Budget) -> String) -> Vec<String> {
    let kinds = Arc::new(Mutex::new(BTreeSet::new()));
    let seen = kinds.clone();
    let expected = run(&with_workers(move |task| {
        seen.lock().unwrap().insert(kind(&task));
        task.answer(answered(&task));
    }));
    assert_eq!(run(&with_workers(drop)), expected, "lost");
    let garbled = with_workers(|task| task.answer("{".to_owned()));
    assert_eq!(run(&garbled), expected, "garbled");
    let racing = with_workers(|task| {
        std::thread::spawn(move || task.answer(answered(&task)));
    });
    assert_eq!(run(&racing), expected, "racing");
    Vec::from_iter(kinds.lock().unwrap().clone())
}

#[test]
fn a_pebbling_is_the_same_whoever_does_the_jobs() {
    let (kinds, changed) = (Mutex::new(BTreeSet::new()), Mutex::new(0));
    let all = [plain_rules(), weighted_rules()].concat();
    for_seeds(8, |random| {
        let rules = all[random.usize(..all.len())];
        let mut graph = random_dag(24, random);
        if weighted_rules().contains(&rules) && random.bool() {
            graph = weighted(&graph, random);
        }
        let options = SolveOptions::default().heuristics_only(true);
        let run = |budget: &Budget| json(&solve(&graph, rules, &options, budget).unwrap());
        let sent = assert_nothing_is_lost(|budget| run(budget).to_string());
        kinds.lock().unwrap().extend(sent);
        let on_threads = run(&Budget::default().threads(1 + WORKERS));
        assert_eq!(
            on_threads,
            run(&with_workers(drop)),
            "a worker is one more thread"
        );
        let alone = run(&Budget::default().threads(1));
        *changed.lock().unwrap() += usize::from(alone != run(&with_workers(drop)));
    });
    let kinds = Vec::from_iter(kinds.into_inner().unwrap());
    assert_eq!(
        kinds,
        ["annealing", "constructions", "race", "relief", "table"]
    );
    assert!(
        changed.into_inner().unwrap() > 0,
        "the jobs made no difference"
    );
}

#[test]
fn evictions_are_the_same_whoever_does_the_jobs() {
    let rules = Rules::new(Game::RedBlue).with_spill(Spill::new(2, 3).with_limit(12));
    let options = SolveOptions::default().pebbles(4).heuristics_only(true);
    let run = |budget: &Budget| {
        json(&solve(&family("pyramid:5"), rules, &options, budget).unwrap()).to_string()
    };
    assert!(assert_nothing_is_lost(run).contains(&"evictions".to_owned()));
}

#[test]
fn a_circuit_is_the_same_whoever_does_the_jobs() {
    let text = random_bench(5, 120, &mut fastrand::Rng::with_seed(1));
    let netlist = Netlist::read(&Source::new("random.bench", text), &Default::default()).unwrap();
    let roomy = circuit(
        &netlist,
        &CircuitOptions::default().qubits(1000),
        &Budget::default(),
    );
    let options = CircuitOptions::default().qubits(roomy.unwrap().qubits() - 2);
    let run = |budget: &Budget| {
        circuit(&netlist, &options, budget)
            .unwrap()
            .qasm()
            .to_string()
    };
    assert!(assert_nothing_is_lost(run).contains(&"annealing".to_owned()));
}

/// The summary, the program and its certificate, which must hold.
fn certified(problem: &Problem, require: &[Property], budget: &Budget) -> String {
    let options = SynthesizeOptions::default().require(require);
    let found = synthesize(problem, Goal::Value, &options, budget).unwrap();
    let mut text = Vec::new();
    found.write_certificate(&mut text).unwrap();
    let checker = CertificateChecker::new("test.cert", &text[..]);
    let verified = checker.check_program(&found.program, &Budget::default());
    assert_eq!(verified.unwrap().lower_bound, found.lower_bound);
    format!(
        "{found}{}{}",
        found.program,
        String::from_utf8(text).unwrap()
    )
}

#[test]
fn a_smallest_program_is_the_same_whoever_does_the_jobs() {
    let require = [Property::Thrifty];
    let tree = Problem::tree(3, 2).unwrap();
    let kinds = assert_nothing_is_lost(|budget| certified(&tree, &require, budget));
    assert_eq!(kinds, ["block", "order", "walk"]);
    let fork = Graph::from_edges([("z", "top"), ("y", "z"), ("x", "top")]).unwrap();
    let fork = Problem::on(&fork, 2).unwrap();
    assert!(!assert_nothing_is_lost(|budget| certified(&fork, &require, budget)).is_empty());
}

#[test]
fn no_worker_can_forge_a_bound_or_a_program() {
    let require = [Property::Thrifty];
    for literals in [&[][..], &[0], &[1], &[i32::MIN, 0], &[i32::MAX, 0, 0]] {
        let budget = with_workers(move |task| {
            let mut answer: serde_json::Value = serde_json::from_str(&answered(&task)).unwrap();
            if kind(&task) == "block" && answer["answer"] == "Satisfiable" {
                answer["answer"] = serde_json::json!({"Refuted": {"literals": literals}});
            } else if kind(&task) == "walk" {
                answer = serde_json::json!({"start": 0, "labels": [{"Output": 0}], "edges": [[]]});
            }
            task.answer(answer.to_string());
        });
        let text = certified(&Problem::tree(3, 2).unwrap(), &require, &budget);
        assert!(text.contains("states   27, optimal"), "{literals:?}");
    }
}

#[test]
fn no_worker_can_forge_a_strategy() {
    let (graph, rules) = (family("grid:5:5"), Rules::new(Game::Reversible));
    let options = SolveOptions::default().heuristics_only(true);
    // A plan with no moves, packed, which nothing beats.
    let forged = serde_json::json!({"0": {
        "events": "AA==", "pebbles": 0, "cost": 0, "time": 0, "overflows": false
    }});
    let budget = with_workers(move |task| {
        let mut answer: serde_json::Value = serde_json::from_str(&answered(&task)).unwrap();
        answer["plans"]["front"] = forged.clone();
        task.answer(answer.to_string());
    });
    let error = solve(&graph, rules, &options, &budget).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Internal);
    assert!(error.to_string().contains("broke a rule"), "{error}");
}

#[test]
fn a_task_is_wanted_until_it_is_done_and_keeps_to_its_limits() {
    let tasks = Arc::new(Mutex::new(Vec::new()));
    let kept = tasks.clone();
    let budget = with_workers(move |task| {
        assert!(task.is_wanted());
        kept.lock().unwrap().push(task);
    });
    let budget = budget.time_limit(Duration::from_secs(1000));
    let options = SolveOptions::default().heuristics_only(true);
    let rules = Rules::new(Game::Reversible);
    solve(&family("pyramid:4"), rules, &options, &budget).unwrap();

    let tasks = tasks.lock().unwrap();
    assert!(tasks.iter().all(|task| !task.is_wanted()));
    let task = tasks.iter().find(|it| kind(it) == "constructions").unwrap();
    let has_plans = |answer: String| !answer.contains(r#""front":{}"#);
    assert!(has_plans(answered(task)));
    let lines: Vec<&str> = task.text.lines().collect();
    let mut terms: serde_json::Value = serde_json::from_str(lines[1]).unwrap();
    assert!(terms["time"]["secs"].as_u64().unwrap() < 1000);
    terms["time"] = json(&Duration::ZERO);
    let overdue = task.text.replace(lines[1], &terms.to_string());
    assert!(!has_plans(work(&overdue, &Budget::default()).unwrap()));

    let work = |text: &str| work(text, &Budget::default());
    assert_refused(work(""), &["expected `pebbling-task"]);
    let older = task.text.replacen(env!("CARGO_PKG_VERSION"), "0.0.1", 1);
    assert_refused(work(&older), &["0.0.1", "version"]);
    assert_refused(work(&task.text[..task.text.len() - 9]), &["damaged"]);
    assert_refused(work(&task.text.replace("constructions", "x")), &["kind"]);
}
