//! Solving with sizes and costs, and without recomputing.

use crate::certificates::{assert_stored_optimum, certified, checker, searching};
use crate::naive::weighted::{least_cost, least_peak, whole};
use crate::support::*;
use pebbling::*;
use std::time::Duration;

fn size(units: u128) -> Pebbles {
    units.to_string().parse().unwrap()
}

fn small_graph(random: &mut fastrand::Rng) -> Graph {
    weighted(&tight_dag(random.usize(1..=9), random), random)
}

fn context(graph: &Graph, rules: Rules) -> String {
    format!("{rules} on {}", json(graph))
}

#[test]
fn the_least_peak_and_its_least_cost_are_the_naive_ones_and_are_certified() {
    for_seeds(40, |random| {
        for rules in weighted_rules() {
            let (graph, mut options) = (small_graph(random), searching());
            options.search = random.bool();
            let budget = Budget::default().threads(random.usize(1..=2));
            let (solution, text) = certified(&graph, rules, &options, &budget);
            let (solution, context) = (solution.unwrap(), context(&graph, rules));
            let peak = least_peak(&graph, rules);
            assert_eq!(whole(solution.pebbles), peak, "{context}");
            let cost = solution.cost.map(whole);
            assert_eq!(cost, least_cost(&graph, rules, peak), "{context}");
            assert!(
                solution.is_optimal() && solution.is_cost_optimal(),
                "{context}"
            );

            assert_stored_optimum(&solution, &text, &budget, &context);
        }
    });
}

#[test]
fn a_budget_is_met_at_the_naive_cost_or_is_certified_too_small() {
    for_seeds(30, |random| {
        for rules in weighted_rules() {
            let (graph, mut options) = (small_graph(random), searching());
            let peak = least_peak(&graph, rules);
            let allowed = match random.u8(..3) {
                0 => peak.saturating_sub(1),
                _ => random.u128(peak..=peak + peak / 2),
            };
            options.pebbles = Some(size(allowed));
            let budget = Budget::default().threads(1);
            let (solution, text) = certified(&graph, rules, &options, &budget);
            let context = format!("{allowed}, {}", context(&graph, rules));
            let Some(least) = least_cost(&graph, rules, allowed) else {
                assert_eq!(
                    solution.unwrap_err().kind(),
                    ErrorKind::Refuted,
                    "{context}"
                );
                let verified = checker(&text).check_graph(&graph, rules, &budget);
                assert_eq!(whole(verified.expect(&context).lower_bound), peak);
                continue;
            };
            let solution = solution.expect(&context);
            assert_eq!(solution.cost.map(whole), Some(least), "{context}");
            let verified = checker(&text).check(&solution.strategy, &budget);
            assert!(verified.expect(&context).is_cost_optimal());
        }
    });
}

#[test]
fn a_curve_has_every_step_of_the_naive_staircase() {
    for_seeds(12, |random| {
        for rules in weighted_rules() {
            let graph = weighted(&tight_dag(8, random), random);
            let budget = Budget::default().threads(1);
            let points = tradeoff(&graph, rules, &Default::default(), &budget)
                .unwrap()
                .points;
            let (mut before, context) = (None, context(&graph, rules));
            for point in &points {
                let (peak, cost) = (whole(point.pebbles), point.cost.map(whole));
                assert!(point.is_cost_proved(), "{context}");
                assert_eq!(cost, least_cost(&graph, rules, peak), "{context}");
                let just_below = peak
                    .checked_sub(1)
                    .and_then(|it| least_cost(&graph, rules, it));
                assert_eq!(before, just_below, "{context}");
                before = cost;
            }
            assert_eq!(before, least_cost(&graph, rules, u128::MAX), "{context}");
        }
    });
}

/// The graph with one size or cost lowered, or the rules made easier.
fn easier(graph: &Graph, rules: Rules, random: &mut fastrand::Rng) -> (Graph, Rules) {
    let lowered = random.usize(..graph.node_count());
    let lower = |of: fn(&Graph, usize) -> Weight| {
        let weight = |node| whole(of(graph, node)) as u64 / if node == lowered { 2 } else { 1 };
        Vec::from_iter((0..graph.node_count()).map(weight))
    };
    match random.u8(..4) {
        0 => (graph.clone(), rules.with_recompute(true)),
        1 => (graph.clone(), rules.with_slide(true)),
        2 => (graph.with_sizes(lower(Graph::size)).unwrap(), rules),
        _ => (graph.with_costs(lower(Graph::cost)).unwrap(), rules),
    }
}

#[test]
fn a_certificate_shows_no_more_than_is_true_when_it_is_damaged_or_misapplied() {
    let refusals = std::sync::atomic::AtomicUsize::new(0);
    for_seeds(25, |random| {
        for rules in weighted_rules() {
            let (graph, budget) = (small_graph(random), Budget::default().threads(1));
            let mut options = searching();
            options.search = random.u8(..4) > 0;
            let text = certified(&graph, rules, &options, &budget).1;
            for _ in 0..4 {
                let (graph, rules) = easier(&graph, rules, random);
                let strategy = solved(&graph, rules, |_| ()).unwrap().strategy;
                let mut lines: Vec<&str> = text.lines().collect();
                if random.bool() {
                    lines.remove(random.usize(..lines.len()));
                }
                let Ok(verified) = checker(&lines.join("\n")).check(&strategy, &budget) else {
                    refusals.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
                    continue;
                };
                let context = format!("{}\n{text}", context(&graph, rules));
                assert!(
                    whole(verified.lower_bound) <= least_peak(&graph, rules),
                    "{context}"
                );
                let least = least_cost(&graph, rules, whole(verified.cost.unwrap().pebbles));
                assert!(verified.cost_lower_bound.map(whole) <= least, "{context}");
            }
        }
    });
    assert!(refusals.into_inner() > 100);
}

#[test]
fn what_counts_pebbles_proves_nothing_about_sizes() {
    for (name, game) in [
        ("tree:3", Game::Black),
        ("pyramid:4", Game::Black),
        ("tree:3", Game::Reversible),
        ("pyramid:3", Game::Reversible),
    ] {
        let (graph, rules, budget) = (family(name), Rules::new(game), Budget::default());
        let text = certified(&graph, rules, &Default::default(), &budget).1;
        let sizes = (0..graph.node_count()).map(|node| u64::from(node == 0));
        let sized = graph.with_sizes(sizes).unwrap();
        let error = checker(&text)
            .check_graph(&sized, rules, &budget)
            .unwrap_err();
        assert!(error.to_string().contains("one size"), "{error}");
    }
}

#[test]
fn equal_weights_give_the_answers_of_plain_pebbles() {
    for (name, game) in [
        ("pyramid:5", Game::Black),
        ("tree:6", Game::Reversible),
        ("ladder:60", Game::Black),
    ] {
        let (graph, budget) = (family(name), Budget::default().threads(1));
        let all = |weight: u64| vec![weight; graph.node_count()];
        let weighted = graph
            .with_sizes(all(8))
            .unwrap()
            .with_costs(all(3))
            .unwrap();
        let [plain, scaled] = [&graph, &weighted]
            .map(|it| solve(it, Rules::new(game), &Default::default(), &budget).unwrap());
        assert_eq!(plain.strategy.moves(), scaled.strategy.moves());
        assert_eq!(8 * whole(plain.lower_bound), whole(scaled.lower_bound));
        assert_eq!(plain.proof, scaled.proof);
        assert_eq!(scaled.cost, Some((3 * plain.time as u64).into()));
    }
}

#[test]
fn the_heuristics_alone_stay_legal_and_near_the_least_cost() {
    let ratios = std::sync::Mutex::new(Vec::new());
    for_seeds(6, |random| {
        for rules in weighted_rules() {
            let graph = weighted(&random_dag(12, random), random);
            let peak = least_peak(&graph, rules);
            let allowed = peak + peak / 5;
            let solution = solved(&graph, rules, |it| {
                (it.heuristics_only, it.pebbles) = (true, Some(size(allowed)))
            });
            let least = least_cost(&graph, rules, allowed).unwrap().max(1) as f64;
            let cost = solution.map_or(f64::INFINITY, |it| whole(it.cost.unwrap()) as f64);
            ratios.lock().unwrap().push(cost / least);
        }
    });
    let ratios = ratios.into_inner().unwrap();
    let near = ratios.iter().filter(|&&ratio| ratio <= 1.02).count();
    assert!(10 * near >= 9 * ratios.len(), "{ratios:?}");
}

#[test]
fn totals_past_64_bits_and_fractions_are_exact() {
    let (path, huge) = (family("path:20000"), 1_000_000_000_000_000u64);
    let weights = || (0..20_000).map(|node| huge - node % 2);
    let graph = path
        .with_sizes(weights())
        .unwrap()
        .with_costs(weights())
        .unwrap();
    let at_once = Budget::default().time_limit(Duration::ZERO);
    let rules = Rules::new(Game::Reversible).with_ending(Ending::Visit);
    let solution = solve(&graph, rules, &Default::default(), &at_once).unwrap();
    assert_eq!(solution.pebbles.to_string(), "19999999999999990000");
    assert_eq!(json(&solution)["cost"], "39999999999999980000");

    let parsed = |texts: [&str; 2]| texts.map(|text| text.parse::<Weight>().unwrap());
    let graph = family("path:2").with_sizes(parsed(["0.1", "0.2"])).unwrap();
    let graph = graph
        .with_costs(parsed(["1.2345678901234567e-05", "1/3"]))
        .unwrap();
    let solution = solved(&graph, Rules::new(Game::Black).with_slide(false), |_| ()).unwrap();
    assert_eq!(json(&solution)["pebbles"], "3/10");
    assert_eq!(
        json(&solution)["cost"],
        "1000037037036703703701/3000000000000000000000"
    );
    assert!(solution.to_string().contains("peak     0.3, optimal"));
}

#[test]
fn a_start_keeps_its_cost_and_may_not_recompute_where_that_is_banned() {
    let graph = weighted(&family("ladder:12"), &mut fastrand::Rng::with_seed(3));
    let rules = Rules::new(Game::Black).with_slide(false);
    let first = solved(&graph, rules, |it| it.minimize_time = true).unwrap();
    let mut options = SolveOptions::default();
    options.start = Some(first.strategy);
    let at_once = Budget::default().time_limit(Duration::ZERO);
    let second = solve(&graph, rules, &options, &at_once).unwrap();
    assert_eq!((second.pebbles, second.cost), (first.pebbles, first.cost));
    let banned = solve(&graph, rules.with_recompute(false), &options, &at_once);
    assert_refused(banned, &["the start is illegal", "no recomputing"]);
}

const LAYERS: &str = "examples/layers.dot --size bytes --cost flops";

#[test]
fn the_command_takes_units_and_shares_and_names_a_node_that_cannot_fit() {
    let solve = |flags: &str| run(&format!("solve {LAYERS} {flags}"), "");
    let peak = |flags: &str| solve(&format!("{flags} --json")).json()["pebbles"].clone();
    assert_eq!(peak("--pebbles 100%"), "18432");
    assert_eq!(peak("--pebbles 16KiB"), peak("--pebbles 16384"));
    assert_eq!(peak("--pebbles 80%"), peak("--pebbles 1.47456e4"));
    assert_eq!(solve("--json").json()["rules"]["slide"], false);
    assert_eq!(solve("--json --slide").json()["rules"]["slide"], true);

    let refused = solve("--pebbles 10k");
    assert_eq!(refused.code, 1);
    assert!(
        refused
            .out
            .contains("node `d2` and its children alone take 12288"),
        "{}",
        refused.out
    );
    for (line, cause) in [
        (format!("solve {LAYERS} --game fractional"), "white pebble"),
        (
            format!("tradeoff {LAYERS} --game black-white"),
            "white pebble",
        ),
        (
            "solve tree:3 --game black-white --no-recompute".into(),
            "white pebble",
        ),
        ("solve tree:3 --pebbles 3GiB".into(), "--size"),
        ("solve tree:3 --size bytes".into(), "has no `bytes`"),
        (format!("solve {LAYERS} --pebbles 3GB/s"), "12GiB"),
        (format!("solve {LAYERS} --pebbles=-5%"), "80%"),
    ] {
        let run = run(&line, "");
        assert!(
            run.code == 2 && run.err.contains(cause),
            "{line}: {}",
            run.err
        );
    }
    let compiled = run("compile - -k 2", &solve("--json").out);
    assert!(compiled.code == 2 && compiled.err.contains("same k values"));
}

/// Table 1 of the FastSA paper, with the two budgets that no earlier method met.
#[test]
#[ignore = "needs ../shared"]
fn the_public_graphs_have_their_recorded_peaks_and_fit_their_budgets() {
    let records = std::fs::read(shared_path("public/remat/records.json")).unwrap();
    let records: serde_json::Value = serde_json::from_slice(&records).unwrap();
    let (mut reading, rules) = (
        ReadOptions::default(),
        Rules::new(Game::Black).with_slide(false),
    );
    (reading.size, reading.cost) = (Some("size".into()), Some("cost".into()));
    for (name, record) in records.as_object().unwrap() {
        let graph = Graph::read(&shared(&format!("public/remat/{name}.json")), &reading).unwrap();
        let base = "100%"
            .parse::<Allowance>()
            .unwrap()
            .pebbles(&graph, rules)
            .unwrap();
        assert_eq!(base.to_string(), record["base_peak"].to_string());
        if graph.node_count() <= 500 {
            let allowed = record["budgets"][2].to_string().parse().unwrap();
            let solution = solved(&graph, rules, |it| {
                (it.heuristics_only, it.pebbles) = (true, Some(allowed))
            });
            let extra = whole(solution.unwrap().cost.unwrap()) as f64
                / record["base_cost"].as_f64().unwrap();
            let known = record["extra_percent"][2].as_f64().unwrap_or(10.0);
            assert!(100.0 * (extra - 1.0) <= known, "{name}: {extra}");
        }
    }
}
