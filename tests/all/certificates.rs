//! Certificates: what the solver writes is accepted, and is read as people store it.

use crate::support::*;
use pebbling::*;
use std::io::Read;
use std::time::Duration;

/// The solver's answer, and the text of its certificate.
pub fn certified(
    graph: &Graph,
    rules: Rules,
    options: &SolveOptions,
    budget: &Budget,
) -> (Result<Solution>, String) {
    let certified = certify(graph, rules, options, budget).unwrap();
    let mut text = Vec::new();
    certified.certificate.write(&mut text).unwrap();
    (certified.solution, String::from_utf8(text).unwrap())
}

pub fn checker(text: &str) -> CertificateChecker<'_> {
    CertificateChecker::new("bound.cert", text.as_bytes())
}

/// The solution's file gives back its strategy, and the certificate shows that its peak and cost are least.
pub fn assert_stored_optimum(solution: &Solution, text: &str, budget: &Budget, context: &str) {
    let strategy = Strategy::read(&Source::new("s.json", json(solution).to_string())).unwrap();
    assert_eq!(strategy, solution.strategy);
    let verified = checker(text).check(&strategy, budget).expect(context);
    assert!(
        verified.is_optimal() && verified.is_cost_optimal(),
        "{context}"
    );
}

pub fn is_theorem(proof: &Proof) -> bool {
    !matches!(proof, Proof::Search | Proof::Subgraph | Proof::Moments)
}

pub fn searching() -> SolveOptions {
    let mut options = SolveOptions::default();
    (options.search, options.minimize_time) = (true, true);
    options
}

/// Solves, and checks that the certificate shows all that the solution claims.
#[track_caller]
pub fn assert_certified(
    graph: &Graph,
    rules: Rules,
    options: &SolveOptions,
    budget: &Budget,
) -> (Solution, String) {
    let (solution, text) = certified(graph, rules, options, budget);
    let solution = solution.unwrap();
    let verified = checker(&text).check(&solution.strategy, &Budget::default());
    let verified = verified.unwrap_or_else(|error| panic!("{error}\n{rules}\n{}", json(graph)));
    assert_eq!(verified.lower_bound, solution.lower_bound);
    assert_eq!(verified.among_multiples_of, solution.among_multiples_of);
    assert_eq!(verified.time_lower_bound, solution.time_lower_bound);
    let mut trusts = match (solution.proof, rules.game()) {
        (Proof::Search | Proof::Subgraph, Game::Reversible)
            if !text.contains("pebbles by search") =>
        {
            vec!["Chan's theorem"]
        }
        (Proof::Search | Proof::Subgraph | Proof::Moments, _) => Vec::new(),
        (theorem, _) => vec![theorem.name()],
    };
    let enough = match solution.enough_by {
        Sufficiency::Strategy | Sufficiency::Search => None,
        Sufficiency::Checkpoints => Some(solution.enough),
        theorem => {
            trusts.push(theorem.name());
            Some(solution.enough)
        }
    };
    trusts.dedup();
    assert_eq!((verified.trusts, verified.enough), (trusts, enough));
    (solution, text)
}

#[test]
fn every_answer_on_tight_graphs_is_certified() {
    for_seeds(25, |random| {
        for rules in plain_rules() {
            let rules = rules.with_denominator(random.u32(1..=3));
            let nodes = if rules.denominator() > Some(1) { 7 } else { 13 };
            let graph = tight_dag(random.usize(1..=nodes), random);
            let mut options = searching();
            options.search = random.bool();
            let budget = Budget::default().threads(random.usize(1..=2));
            let (solution, _) = assert_certified(&graph, rules, &options, &budget);
            assert!(solution.is_optimal() && solution.is_time_optimal());
        }
    });
}

#[test]
fn symmetric_graphs_are_certified() {
    for name in ["tree:3", "tree:2:4", "butterfly:2", "pyramid:4"] {
        for rules in plain_rules() {
            let (_, text) =
                assert_certified(&family(name), rules, &searching(), &Budget::default());
            assert!(text.contains("\nsymmetry "));
        }
    }
}

/// The checker works out the Sethi-Ullman number and the edge rank by itself.
#[test]
fn every_theorem_is_certified_on_random_trees() {
    let cited = std::sync::Mutex::new(std::collections::BTreeSet::new());
    let mut options = SolveOptions::default();
    options.heuristics_only = true;
    let at_once = Budget::default().time_limit(Duration::ZERO);
    let certify_all = |graph: &Graph| {
        for rules in plain_rules() {
            let (solution, text) = assert_certified(graph, rules, &options, &at_once);
            cited.lock().unwrap().insert(solution.proof);
            // The theorem gives no more than the solver took from it.
            let claim = format!("claim pebbles {}", solution.lower_bound);
            let raised = format!(
                "claim pebbles {}/{}",
                100 * solution.lower_bound.numerator() + 1,
                100 * solution.lower_bound.denominator()
            );
            let outcome = checker(&text.replace(&claim, &raised)).check_graph(
                graph,
                rules,
                &Budget::default(),
            );
            assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Refuted);
        }
    };
    for_seeds(60, |random| {
        let (nodes, reach) = (random.usize(2..70), random.usize(1..30));
        let parents: Vec<usize> = (0..nodes)
            .map(|node| (node + random.usize(1..=reach)).min(nodes - 1))
            .collect();
        certify_all(&dag(nodes, |child, parent| parents[child] == parent));
    });
    for name in [
        "tree:1",
        "tree:5",
        "tree:6",
        "tree:2:40",
        "butterfly:4",
        "grid:3:4",
    ] {
        certify_all(&family(name));
    }
    let theorems = Proof::ALL.iter().filter(|it| is_theorem(it));
    assert!(theorems.eq(cited.lock().unwrap().iter()));
}

#[test]
fn too_few_pebbles_are_certified_against_the_graph() {
    for rules in plain_rules() {
        let graph = family("pyramid:4");
        let mut options = searching();
        options.pebbles = Some(2.into());
        let (solution, text) = certified(&graph, rules, &options, &Budget::default());
        assert_eq!(solution.unwrap_err().kind(), ErrorKind::Refuted);
        let verified = checker(&text)
            .check_graph(&graph, rules, &Budget::default())
            .unwrap();
        assert!(verified.lower_bound > 2.into() && !verified.is_optimal());
    }
}

#[test]
fn the_time_within_spare_pebbles_is_certified() {
    let mut options = searching();
    options.pebbles = Some(8.into());
    let (solution, _) = assert_certified(
        &family("pyramid:5"),
        Rules::new(Game::Reversible),
        &options,
        &Budget::default(),
    );
    assert!(solution.is_time_optimal() && !solution.is_optimal());
}

/// An interruption at each report in turn stops the run at many different places.
#[test]
fn a_stopped_run_is_certified_as_far_as_it_came() {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
    let mut proofs = Vec::new();
    for (name, game) in [
        ("pyramid:7", Game::Reversible),
        ("pyramid:7", Game::BlackWhite),
        ("pyramid:80", Game::BlackWhite),
        ("pyramid:130", Game::Reversible),
    ] {
        for reports in [0, 1, 2] {
            let (flag, seen) = (Arc::new(AtomicBool::new(false)), AtomicUsize::new(0));
            let budget = Budget::default().threads(1).interrupt(flag.clone());
            let budget = budget
                .progress(move |_| flag.store(seen.fetch_add(1, Relaxed) >= reports, Relaxed));
            let (solution, _) =
                assert_certified(&family(name), Rules::new(game), &searching(), &budget);
            proofs.extend(solution.stopped.map(|_| solution.proof));
        }
    }
    assert!(proofs.contains(&Proof::Search) && proofs.contains(&Proof::Subgraph));

    let mut options = searching();
    options.pebbles = Some(8.into());
    // With little memory the bound of the moments is the higher, and with more that of the search.
    let mut texts = String::new();
    for bytes in [200 << 10, 800 << 10, 2 << 20] {
        let tight = Budget::default().threads(1).memory_limit(bytes);
        let rules = Rules::new(Game::Reversible);
        let (solution, text) = assert_certified(&family("pyramid:6"), rules, &options, &tight);
        if solution.stopped == Some(Stop::Memory) {
            texts += &text;
        }
    }
    assert!(texts.contains("proof time by moments") && texts.contains("proof time by search"));
}

#[test]
fn the_lemmas_that_a_check_relied_on_are_named() {
    let lemmas = |graph: &Graph, rules: Rules| {
        let mut options = searching();
        options.minimize_time = false;
        let budget = Budget::default().threads(1);
        let (_, text) = certified(graph, rules, &options, &budget);
        let text = text.split("proof time").next().unwrap();
        let lines = text.lines().filter(|line| !line.starts_with("claim time"));
        let text = Vec::from_iter(lines).join("\n");
        let verified = checker(&text).check_graph(graph, rules, &budget).unwrap();
        for lemma in &verified.lemmas {
            assert!(verified.to_string().contains(lemma), "{verified}");
        }
        assert!(!verified.to_string().contains("no theorem"), "{verified}");
        verified.lemmas
    };
    let black = Rules::new(Game::Black);
    let path = family("path:4");
    assert_eq!(lemmas(&path, black), ["backward play"]);
    assert_eq!(
        lemmas(&path, black.with_recompute(false)),
        ["backward play", "harmless placements"]
    );
    assert_eq!(
        lemmas(&family("pyramid:6"), black),
        ["symmetry", "backward play", "dropped marks"]
    );
    assert_eq!(
        lemmas(&path, Rules::new(Game::BlackWhite)),
        ["restriction", "dominance"]
    );
    let all_kept = path
        .clone()
        .with_targets([path.name(1), path.name(3)])
        .unwrap();
    assert_eq!(
        lemmas(&all_kept, Rules::new(Game::Reversible)),
        ["restriction", "several targets"]
    );
    assert_eq!(
        lemmas(&all_kept, black.with_ending(Ending::Visit)),
        ["restriction", "windows", "backward play"]
    );
}

/// Thirds pebble this graph with 8/3.
#[test]
fn a_bound_in_halves_is_not_called_optimal_outright() {
    let edges = "0 2\n0 3\n1 2\n1 3\n1 5\n2 4\n3 4\n3 5\n4 6\n5 6";
    let graph = read_graph("thirds.edges", edges).unwrap();
    let budget = Budget::default();
    let (solution, text) =
        assert_certified(&graph, Rules::new(Game::Fractional), &searching(), &budget);
    let verdict = checker(&text)
        .check(&solution.strategy, &budget)
        .unwrap()
        .to_string();
    let expected = "at least 3 pebbles among multiples of 1/2, so the pebbles are optimal among those; finer amounts may do better";
    assert!(verdict.contains(expected), "{verdict}");
}

fn pyramid() -> (Strategy, String) {
    let rules = Rules::new(Game::Black);
    let (solution, text) = assert_certified(
        &family("pyramid:4"),
        rules,
        &searching(),
        &Budget::default(),
    );
    (solution.strategy, text)
}

#[test]
fn a_certificate_reads_the_same_however_it_is_saved() {
    let (strategy, text) = pyramid();
    let check =
        |bytes: &[u8]| CertificateChecker::new("c", bytes).check(&strategy, &Budget::default());
    let windows = format!("\u{feff}{}\u{1a}", text.replace('\n', "\r\n"));
    let saved: [Vec<u8>; 6] = [
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', " \n\n  # A remark.\n\t").into(),
        text.replace(' ', " \t").into(),
        text.trim_end().into(),
    ];
    for bytes in saved {
        assert_eq!(check(&bytes), check(text.as_bytes()));
    }
}

#[test]
fn a_malformed_certificate_is_refused_with_its_line() {
    let (strategy, text) = pyramid();
    let check = |text: &str| checker(text).check(&strategy, &Budget::default());
    let head = "pebbling-certificate/1\r\nclaim pebbles 4\r\n";
    assert_refused(check(""), &["line 1", "the end of the file"]);
    assert_refused(
        check("pebbling-certificate/2"),
        &["line 1", "certificate/1"],
    );
    assert_refused(
        check(&text.replace("pebbles 4", "pebbles four")),
        &["line 2", "four"],
    );
    assert_refused(check(&format!("{head}claim time -1")), &["line 3", "-1"]);
    assert_refused(
        check(&format!("{head}proof pebbles by magic")),
        &["line 3", "magic"],
    );
    assert_refused(
        check(&text.replacen("node \"", "node ", 1)),
        &["line 5", "JSON string"],
    );
    assert_refused(check(&text.replacen("\nend", "\n: 1 x\nend", 1)), &["`x`"]);
    assert_refused(check(&format!("{text}more")), &["`more`"]);
    assert_refused(
        check(text.trim_end().trim_end_matches("end")),
        &["the end of the file"],
    );
    let zipped = CertificateChecker::new("c", &b"\x1f\x8b\x08"[..]);
    assert_refused(zipped.check(&strategy, &Budget::default()), &["gzip"]);
}

#[test]
fn only_lines_and_lists_have_limits() {
    let (strategy, text) = pyramid();
    let budget = Budget::default();
    let endless = text.as_bytes()[..30].chain(std::io::repeat(b'1'));
    assert_refused(
        CertificateChecker::new("c", endless).check(&strategy, &budget),
        &["line 2", "16 MiB"],
    );
    let symmetry = text
        .lines()
        .find(|line| line.starts_with("symmetry"))
        .unwrap();
    let many = text.replace(symmetry, &format!("{symmetry}\n").repeat(2000));
    assert_refused(
        checker(&many).check(&strategy, &budget),
        &["symmetries", "1024"],
    );
    let crowded = text.replacen("\nend", &format!("\n:{}\nend", " 1".repeat(9000)), 1);
    assert_refused(
        checker(&crowded).check(&strategy, &budget),
        &["marks", "8192"],
    );

    // More than any other file may hold.
    let remark = format!("#{}\n", "-".repeat(1 << 20));
    let mut long: Box<dyn Read> = Box::new(text.as_bytes());
    for _ in 0..300 {
        long = Box::new(long.chain(remark.as_bytes()));
    }
    assert!(
        CertificateChecker::new("c", long)
            .check(&strategy, &budget)
            .unwrap()
            .is_optimal()
    );
    let starved = checker(&text).check(&strategy, &Budget::default().memory_limit(100));
    assert_eq!(starved.unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn the_commands_write_and_check_certificates() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("bound.cert").display().to_string();
    let strategy = run(&format!("solve tree:4 --json --certificate {path}"), "").out;
    let verified = run(&format!("verify - --json --certificate {path}"), &strategy);
    let expected = serde_json::json!({
        "valid": true, "pebbles": "4", "time": 15, "lower_bound": "4", "optimal": true,
        "time_lower_bound": 15, "time_optimal": true, "proof_scope": null, "trusts": ["Theorem 2.5"],
        "lemmas": ["moves left"],
    });
    assert_eq!((verified.code, verified.json()), (0, expected));

    let other = run("solve tree:4 --json --game black-white", "").out;
    let rejected = run(&format!("verify - --json --certificate {path}"), &other);
    assert_eq!(
        (rejected.code, &rejected.json()["valid"]),
        (1, &false.into())
    );
    assert!(rejected.out.contains("line 4") && rejected.out.contains("the black game"));

    // With no strategy to store, -o is left alone, but the certificate is written.
    let impossible = format!("solve pyramid:5 --pebbles 4 --certificate {path} -o {path}.json");
    assert_eq!(run(&impossible, "").code, 1);
    let against = |flags: &str| run(&format!("verify --certificate {path} --graph {flags}"), "");
    assert!(against("pyramid:5").out.contains("at least 5 pebbles"));
    assert_eq!(against("pyramid:5 --game black-white").code, 1);
    assert_eq!(against("pyramid:4").code, 1);

    for misuse in [
        format!("solve tree:2 --certificate {path} -o {path}"),
        format!("verify - --certificate {path} --game black"),
        "solve tree:2 --certificate -".to_owned(),
        "verify - --certificate -".to_owned(),
        "verify --graph tree:2".to_owned(),
    ] {
        assert_eq!(run(&misuse, &strategy).code, 2, "{misuse}");
    }
}
