//! The rules for single nodes: which are placed only once, and which work in place.

use crate::certificates::{assert_stored_optimum, certified, checker, searching};
use crate::naive::weighted::{least_cost, least_peak, whole};
use crate::support::*;
use pebbling::*;
use pebbling_testing::seeded::{Variant, variants};
use serde_json::json;

const BLOCK: &str = "solve tests/cases/files/in-place.dot --size bytes";

fn with_node_rules() -> Vec<Variant> {
    let mut all = variants();
    all.retain(|variant| variant.has_once || variant.has_in_place);
    all
}

#[test]
fn the_least_peak_and_its_least_cost_are_the_naive_ones_and_are_certified() {
    for_seeds(6, |random| {
        for variant in with_node_rules() {
            let graph = variant.weigh(&tight_dag(random.usize(1..=10), random), random);
            let rules = variant.rules;
            let context = format!("{rules} on {}", json(&graph));
            let budget = Budget::default().threads(random.usize(1..=2));
            let options = searching().search(random.bool());
            let (solution, text) = certified(&graph, rules, &options, &budget);
            let solution = solution.expect(&context);
            let peak = least_peak(&graph, rules);
            let cost = solution.cost.map_or(solution.time as u128, whole);
            assert_eq!(whole(solution.pebbles), peak, "{context}");
            assert_eq!(Some(cost), least_cost(&graph, rules, peak), "{context}");

            assert_eq!(json(&solution)["format"], "pebbling-strategy/3");
            assert_stored_optimum(&solution, &text, &budget, &context);
        }
    });
}

/// `solve` has each strategy refereed, so a method that broke a rule would be an error here.
#[test]
fn the_heuristics_keep_to_them_and_still_recompute_other_nodes() {
    let options = SolveOptions::default().heuristics_only(true);
    let budget = Budget::default().threads(1);
    let mut recomputing = 0;
    for (seed, variant) in (0..).zip(with_node_rules()) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let name = ["ladder:12", "grid:3:6", "path:20"][random.usize(..3)];
        let graph = variant.weigh(&family(name), random);
        let solution = solve(&graph, variant.rules, &options, &budget).unwrap();
        recomputing += usize::from(solution.time > solution.time_lower_bound);
    }
    assert!(recomputing > 10);
}

#[test]
fn a_ban_on_all_nodes_overrules_them() {
    for_seeds(20, |random| {
        let bare = weighted(&tight_dag(8, random), random);
        let some = || (0..8).step_by(2).map(|node| bare.name(node));
        let graph = bare
            .with_once(some())
            .unwrap()
            .with_in_place(some())
            .unwrap();
        for game in [Game::Black, Game::Reversible] {
            let rules = Rules::new(game).with_slide(false).with_recompute(false);
            let (solution, text) = certified(&graph, rules, &searching(), &Budget::default());
            let strategy = solution.unwrap().strategy;
            let verified = checker(&text).check(&strategy, &Budget::default());
            assert_eq!(
                whole(verified.unwrap().lower_bound),
                least_peak(&bare, rules)
            );
        }
    });
}

#[test]
fn a_residual_block_takes_what_only_its_sum_in_place_allows() {
    let peak = |flags: &str| {
        run(&format!("{BLOCK} --no-recompute --json {flags}"), "").json()["pebbles"].clone()
    };
    assert_eq!(peak("--in-place inplace"), "900");
    assert_eq!(peak("--in-place inplace --slide"), "900");
    assert_eq!(peak(""), "1200");
    assert_eq!(peak("--slide"), "800");
    let text = run(&format!("{BLOCK} --in-place inplace --once inplace"), "").out;
    assert!(
        text.contains("ending keep, 1 node in place, 1 node placed once\n"),
        "{text}"
    );
}

#[test]
fn the_referee_names_the_rule_that_is_broken() {
    let verdict = |format: u8, rule: &str, moves: serde_json::Value| {
        let graph = json!({"children": {"a": [], "b": ["a"]}, rule: ["a"]});
        let format = format!("pebbling-strategy/{format}");
        let file =
            json!({"format": format, "graph": graph, "rules": {"game": "black"}, "moves": moves});
        run("verify - --json", &file.to_string())
    };
    let [place, remove] = ["place", "remove"].map(|op| json!({"op": op, "node": "a"}));
    let slide = json!({"op": "place", "node": "b", "lift": {"a": "1"}});
    let twice = json!([place, remove, place, slide]);
    let refusal = verdict(3, "once", twice.clone()).json();
    assert_eq!(
        (&refusal["rule"], &refusal["move"]),
        (&json!("recompute"), &json!(3))
    );
    let refusal = verdict(3, "in_place", twice.clone()).json();
    assert_eq!(
        (&refusal["rule"], &refusal["move"]),
        (&json!("slide"), &json!(4))
    );
    assert_eq!(verdict(3, "once", json!([place, slide])).code, 0);

    // Earlier formats allowed any other field in a graph.
    let earlier = verdict(2, "once", twice);
    assert!(earlier.code == 0 && earlier.err.contains("are ignored"));
}

/// One graph in each format, where `FLAG` stands for the attribute of node b.
const FILES: [(&str, &str); 5] = [
    (
        "g.dot",
        r#"digraph { b [random="FLAG"]; a -> b [random=true] }"#,
    ),
    (
        "g.gml",
        r#"graph [ directed 1 node [ id 1 label "b" Random "FLAG" ] node [ id 0 label "a" ]
           edge [ source 0 target 1 ] ]"#,
    ),
    (
        "g.graphml",
        r#"<graphml><key id="d0" for="node" attr.name="random" attr.type="boolean"/>
           <graph edgedefault="directed"><node id="b"><data key="d0">FLAG</data></node><node id="a"/>
           <edge source="a" target="b"/></graph></graphml>"#,
    ),
    (
        "g.json",
        r#"{"directed": true, "edges": [{"source": "a", "target": "b"}],
            "nodes": [{"id": "b", "random": "FLAG"}, {"id": "a", "random": null}]}"#,
    ),
    ("g.csv", "task,Random,depends_on\nb,FLAG,a\na,,\n"),
];

#[test]
fn every_format_gives_true_and_false_as_people_write_them() {
    let options = ReadOptions::default().once("random").in_place("random");
    for (name, text) in FILES {
        let read =
            |flag: &str| Graph::read(&Source::new(name, text.replace("FLAG", flag)), &options);
        let cases = [
            ("true", true),
            ("TRUE", true),
            ("1", true),
            ("1.0", true),
            ("Yes", true),
        ];
        let others = [
            ("false", false),
            ("False", false),
            ("0", false),
            ("", false),
            ("no", false),
        ];
        for (flag, expected) in cases.into_iter().chain(others) {
            let graph = read(flag).unwrap();
            let of = |name| {
                graph
                    .node(name)
                    .map(|it| (graph.is_once(it), graph.is_in_place(it)))
            };
            assert_eq!(of("b"), Some((expected, expected)), "{name}, {flag}");
            assert_eq!(of("a"), Some((false, false)), "{name}, {flag}");
        }
        assert_refused(read("2"), &["`random` of node `b`", "true or false", "`2`"]);
    }
}

#[test]
fn flags_that_cannot_apply_are_refused_or_get_a_warning() {
    for (flags, code, words) in [
        ("--once typo", 0, "no node has `typo`"),
        (
            "--in-place inplace --game reversible",
            0,
            "--in-place changes nothing",
        ),
        ("--in-place inplace --no-slide", 2, "sliding is turned off"),
        (
            "--once inplace --game black-white",
            2,
            "rules for single nodes",
        ),
        (
            "--in-place inplace --game fractional --denominator any",
            2,
            "rules for single nodes",
        ),
    ] {
        let answer = run(&format!("solve tests/cases/files/in-place.dot {flags}"), "");
        assert!(
            answer.code == code && answer.err.contains(words),
            "{flags}: {}",
            answer.err
        );
    }
}

#[test]
fn a_start_brings_its_own() {
    let start = run(
        &format!("{BLOCK} --in-place inplace --once inplace --json"),
        "",
    );
    for line in ["solve", BLOCK] {
        let again = run(&format!("{line} --start - --json"), &start.out).json();
        for key in ["graph", "rules", "pebbles"] {
            assert_eq!(again[key], start.json()[key], "{line}");
        }
    }
}

#[test]
fn a_picture_shows_them_and_its_dot_reads_back() {
    let path = family("path:3");
    let graph = path
        .with_once([path.name(0)])
        .unwrap()
        .with_in_place([path.name(2)])
        .unwrap();
    let picture = |medium| draw(&graph, medium, &DrawOptions::default()).unwrap().text;
    for medium in [Medium::Svg, Medium::Tex] {
        assert!(picture(medium).contains("once") && picture(medium).contains("in place"));
    }
    let options = ReadOptions::default().once("once").in_place("in_place");
    let read = Graph::read(&Source::new("g.dot", picture(Medium::Dot)), &options);
    assert_eq!(json(&read.unwrap()), json(&graph));
}

/// Its three middle nodes are alike, but for the one that works in place.
pub fn alike_but_in_place() -> Graph {
    let reading = ReadOptions::default().in_place("inplace");
    Graph::load("tests/cases/other-question/rev-inplace.dot", &reading, drop).unwrap()
}

#[test]
fn nodes_in_place_that_cannot_slide_spoil_no_certificate() {
    for_seeds(2, |random| {
        for variant in idle_in_place_variants() {
            let alike = alike_but_in_place();
            for graph in [
                variant.weigh(&family("butterfly:2"), random),
                variant.weigh(&alike, random),
                alike,
            ] {
                let (solution, text) =
                    certified(&graph, variant.rules, &searching(), &Budget::default());
                let verified =
                    checker(&text).check(&solution.unwrap().strategy, &Budget::default());
                assert!(verified.unwrap().is_optimal(), "{variant:?}");
            }
        }
    });
}
