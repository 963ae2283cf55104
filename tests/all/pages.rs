//! What the pages of strategies and trade-offs say. `tests/browser` tries how they behave.

use crate::support::*;
use pebbling::*;

fn page(line: &str, input: &str) -> String {
    let answer = run(&format!("{line} -o /dev/null --html -"), input);
    assert_eq!(answer.code, 0, "{}", answer.err);
    answer.out
}

#[track_caller]
fn assert_says(page: &str, parts: &[&str]) {
    for part in parts {
        assert!(page.contains(part), "{part:?} is missing");
    }
}

fn html_of(strategy: &Strategy) -> String {
    draw(strategy, Medium::Html, &DrawOptions::default())
        .unwrap()
        .text
}

#[test]
fn each_verdict_stands_by_its_own_number() {
    let page = page(
        "solve examples/layers.dot --size bytes --cost flops --pebbles 80%",
        "",
    );
    assert_says(
        &page,
        &[
            "<h1>Strategy: layers.dot</h1>",
            "<li>budget 14.0 KiB (14336 bytes)</li>",
            "<li>peak 14.0 KiB (14336 bytes), not proved optimal; at least 12.0 KiB (12288 bytes)",
            "<li>cost 440, the least possible</li>",
            "<li>time 9</li>",
            ">size 4.0 KiB<",
        ],
    );
    let mut solution = solved(&family("tree:2"), Rules::new(Game::Black), |_| ()).unwrap();
    solution.time_lower_bound = 2;
    let page = draw(&solution, Medium::Html, &DrawOptions::default()).unwrap();
    let parts = [
        "<li>peak 2 pebbles, optimal (",
        "<li>time 3, not proved least; at least 2, so at most 33.34% could be saved<",
    ];
    assert_says(&page.text, &parts);
}

#[test]
fn sizes_are_bytes_only_where_the_user_says_so() {
    for (attribute, value, flags, are_bytes) in [
        ("mb", "18000", "", false),
        ("size", "18000", "", false),
        ("nbytes", "18000", "", true),
        ("size", "\"18000 B\"", "", true),
        ("size", "18000", "--pebbles 1MiB", true),
    ] {
        let graph = format!("digraph {{ a [{attribute}={value}] }}");
        let question = format!("- --size {attribute} {flags}");
        let stored = run(&format!("solve {question} --json"), &graph).out;
        for page in [
            page(&format!("solve {question}"), &graph),
            page(&format!("tradeoff {question}"), &graph),
            run("draw - --as html -o -", &stored).out,
        ] {
            assert!(page.contains("18000"));
            for words in ["17.6 KiB", "memory (KiB)"] {
                assert_eq!(page.contains(words), are_bytes, "{question}: {words}");
            }
        }
    }
}

/// A strategy on so wide a graph that its page has lifetimes. It makes one leaf again, and then
/// all of them and the root.
fn wasteful(repeats: usize, first_cost: u64) -> Strategy {
    let leaves = 100;
    let edges = (0..leaves).map(|leaf| (format!("leaf {leaf}"), "root".to_owned()));
    let graph = Graph::from_edges(edges).unwrap();
    let root = graph.node("root").unwrap();
    let costs = (0..=leaves).map(|node| if node == 0 { first_cost } else { 1 });
    let mut moves = Vec::new();
    for _ in 0..repeats {
        moves.extend([Move::new(Op::Place, 0), Move::new(Op::Remove, 0)]);
    }
    moves.extend(
        graph
            .children(root)
            .iter()
            .map(|&it| Move::new(Op::Place, it)),
    );
    moves.push(Move::slide(root, graph.children(root).to_vec()));
    Strategy::new(
        graph.with_costs(costs).unwrap(),
        Rules::new(Game::Black),
        moves,
    )
    .unwrap()
}

#[test]
fn a_value_that_costs_nothing_is_listed_as_made_again() {
    assert_says(
        &html_of(&wasteful(3, 0)),
        &["dearest first: 1 value<", "extra cost 0%"],
    );
    assert_says(&html_of(&wasteful(1, 25)), &["extra cost 20.0%"]);
}

#[test]
fn the_peak_is_that_of_all_moves_however_few_can_be_stepped_through() {
    let page = html_of(&wasteful(60_000, 1));
    assert_says(
        &page,
        &["peak 100 at move 120100", "Held at the peak: 100 values"],
    );
    assert!(!page.contains("To the peak"));
}
