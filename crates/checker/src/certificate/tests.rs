//! Each of the checker's lemmas alone, against the naive solvers, under all rules.
//!
//! The best that a forged proof by search can do is to list all that the checker's steps reach. So
//! these tests play those steps out, and need no solver and no list.

use super::lines::Lines;
use super::position::{Kind, Position};
use super::steps::Steps;
use super::subgraph::Subgraph;
use super::theorems::{self, Theorem};
use hashbrown::{HashMap, HashSet};
use pebbling_model::budget::Budget;
use pebbling_model::game::Scale;
use pebbling_model::game::{Ending, Game};
use pebbling_model::graph::Units;
use pebbling_model::internal::*;
use pebbling_model::text::joined;
use pebbling_testing::{Case, count_in_small_cases, for_small_cases, permutations};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::sync::{LazyLock, Mutex};

static BUDGET: LazyLock<Budget> = LazyLock::new(|| Budget::default().threads(1));

/// What a proof is about.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Claim {
    Pebbles,
    Time,
    Cost,
}

/// A cursor before the first line of the text.
pub(super) fn lines(text: &str) -> Lines<'_> {
    Lines::new(String::new(), text.as_bytes(), &BUDGET)
}

/// The game of the head that lists these nodes and then has the `rest`, if the checker takes it.
pub(super) fn head(
    case: &Case,
    nodes: &[usize],
    rest: &str,
    units: Units,
    claim: Claim,
) -> Option<Subgraph> {
    let line = |&node: &usize| format!("node \"{}\"\n", case.graph.name(node));
    let text = String::from_iter(nodes.iter().map(line)) + rest;
    let has_costs = claim == Claim::Cost;
    Subgraph::read(&mut lines(&text), &case.graph, case.rules, units, has_costs).ok()
}

pub(super) fn all_nodes(case: &Case) -> Vec<usize> {
    case.graph.dag().nodes().collect()
}

fn whole(case: &Case, units: Units, claim: Claim) -> Subgraph {
    head(case, &all_nodes(case), "", units, claim).unwrap()
}

/// Every set of `count` nodes but the empty one, each in order.
pub(super) fn subsets(count: usize) -> impl Iterator<Item = Vec<usize>> {
    (1..1 << count).map(move |set| (0..count).filter(|node| set >> node & 1 == 1).collect())
}

/// A list may hold a position without the black that can no longer matter, so that is left out.
fn successors(steps: &Steps, position: &Position) -> Vec<(Position, Units)> {
    let mut all = Vec::with_capacity(32);
    let mut add = |next: &Position, cost| {
        all.push((steps.tidied(next).unwrap_or_else(|| next.clone()), cost));
        Ok::<(), ()>(())
    };
    steps.successors(position, &mut add).unwrap();
    all
}

/// Depth first, since most of the games that are asked about can be won.
fn can_win(subgraph: &Subgraph) -> bool {
    let steps = Steps::new(subgraph, false);
    let mut waiting = vec![steps.start()];
    let mut seen = HashSet::new();
    while let Some(position) = waiting.pop() {
        if steps.is_won(&position) {
            return true;
        }
        if seen.insert(position.clone()) {
            let mut next = successors(&steps, &position);
            next.sort_by_cached_key(|(next, _)| Reverse(steps.time_left(next)));
            waiting.extend(next.into_iter().map(|(next, _)| next));
        }
    }
    false
}

/// The least cost of a win from the start, from all that it reaches, and from all that `related`
/// adds to those. It is `Units::MAX` where there is none.
fn distances(
    steps: &Steps,
    related: impl Fn(&Position) -> Vec<Position>,
) -> HashMap<Position, Units> {
    let mut positions = vec![steps.start()];
    let mut numbers: HashMap<Position, usize> = HashMap::from([(steps.start(), 0)]);
    let mut sources = vec![Vec::new()];
    let mut distances = Vec::new();
    let mut changed = VecDeque::new();
    while let Some(position) = positions.get(distances.len()).cloned() {
        let own = distances.len();
        let is_won = steps.is_won(&position);
        distances.push(if is_won { 0 } else { Units::MAX });
        changed.extend(is_won.then_some(own));
        let stepped = successors(steps, &position)
            .into_iter()
            .map(|(next, cost)| (next, Some((own, cost))));
        for (next, source) in stepped.chain(related(&position).into_iter().map(|it| (it, None))) {
            let number = *numbers.entry(next).or_insert_with_key(|next| {
                positions.push(next.clone());
                sources.push(Vec::new());
                positions.len() - 1
            });
            sources[number].extend(source);
        }
    }
    while let Some(number) = changed.pop_front() {
        for &(source, cost) in &sources[number] {
            if distances[number] + cost < distances[source] {
                distances[source] = distances[number] + cost;
                changed.push_back(source);
            }
        }
    }
    positions.into_iter().zip(distances).collect()
}

/// By A*, since the moves left have a test of their own.
fn least_cost(subgraph: &Subgraph) -> Option<Units> {
    let steps = Steps::new(subgraph, true);
    let mut positions = vec![steps.start()];
    let mut queue = BinaryHeap::from([(Reverse(0), 0, 0)]);
    let mut done = HashSet::new();
    while let Some((_, spent, index)) = queue.pop() {
        let position = positions[index].clone();
        if steps.is_won(&position) {
            return Some(spent);
        }
        if !done.insert(position.clone()) {
            continue;
        }
        for (next, cost) in successors(&steps, &position) {
            if !done.contains(&next) {
                let estimate = spent + cost + steps.time_left(&next);
                queue.push((Reverse(estimate), spent + cost, positions.len()));
                positions.push(next);
            }
        }
    }
    None
}

/// Fails if the position that `easier` gives in place of another is the harder of the two.
fn assert_no_harder(
    case: &Case,
    subgraph: &Subgraph,
    claim: Claim,
    easier: impl Fn(&Steps, &Position) -> Vec<Position>,
) {
    let steps = Steps::new(subgraph, claim != Claim::Pebbles);
    let distances = distances(&steps, |position| easier(&steps, position));
    for (position, &distance) in &distances {
        for other in easier(&steps, position) {
            let holds = match claim {
                Claim::Pebbles => distance == Units::MAX || distances[&other] < Units::MAX,
                Claim::Time | Claim::Cost => distances[&other] <= distance,
            };
            assert!(holds, "{other} for {position}, {case}");
        }
    }
}

/// The claims that have different steps in this case.
fn claims(case: &Case) -> Vec<Claim> {
    match case.rules.game().has_white() {
        true => vec![Claim::Pebbles, Claim::Cost],
        false => vec![Claim::Cost],
    }
}

/// This covers backward play, dominance, the ban on recomputing and harmless placements, since
/// each of them is built into its game's steps.
#[test]
fn the_steps_lose_no_strategy_on_small_graphs() {
    for_small_cases(|case| {
        assert!(can_win(&whole(case, case.fewest, Claim::Pebbles)), "{case}");
        if let Some(too_few) = case.fewest.checked_sub(1) {
            assert!(!can_win(&whole(case, too_few, Claim::Pebbles)), "{case}");
        }
        for least in &case.least {
            let cost = least_cost(&whole(case, least.units, Claim::Cost));
            assert_eq!(cost, Some(least.cost), "{case}");
            if case.graph.dag().costs.vary() {
                let time = least_cost(&whole(case, least.units, Claim::Time));
                assert_eq!(time, Some(least.time), "{case}");
            }
        }
    });
}

#[test]
fn the_moves_left_are_never_overrated_on_small_graphs() {
    for_small_cases(|case| {
        let subgraph = whole(case, case.fewest, Claim::Cost);
        let steps = Steps::new(&subgraph, true);
        for (position, distance) in distances(&steps, |_| Vec::new()) {
            assert!(steps.time_left(&position) <= distance, "{position}, {case}");
        }
    });
}

#[test]
fn a_restriction_is_no_harder_than_the_whole_on_small_graphs() {
    for_small_cases(|case| {
        let least = &case.least[0];
        for nodes in subsets(case.graph.node_count()) {
            let has_targets = case.graph.targets().iter().all(|it| nodes.contains(it));
            let part = head(case, &nodes, "", least.units, Claim::Cost);
            assert_eq!(part.is_some(), has_targets, "{nodes:?}, {case}");
            if let Some(part) = part {
                let is_no_harder = least_cost(&part).is_some_and(|it| it <= least.cost);
                assert!(is_no_harder, "{nodes:?}, {case}");
            }
        }
    });
}

#[test]
fn a_window_is_no_harder_than_the_whole_on_small_graphs() {
    let harder = count_in_small_cases(|case| {
        let mut harder = 0;
        let dag = case.graph.dag();
        for nodes in subsets(dag.len()) {
            // Nodes that are not below the root make no difference, so the root is the last.
            let root = nodes.len() - 1;
            let has_parent = |&node: &usize| dag.parents(node).iter().any(|it| nodes.contains(it));
            if !nodes[..root].iter().all(has_parent) {
                continue;
            }
            let visit = format!("visit {root}");
            if let Some(window) = head(case, &nodes, &visit, case.fewest, Claim::Pebbles) {
                assert!(can_win(&window), "{nodes:?}, {case}");
            } else if dag.is_target(nodes[root]) {
                // A target's window is refused only where undoing would recompute.
                assert_eq!(case.rules.game(), Game::Reversible, "{nodes:?}, {case}");
                assert_eq!(case.rules.ending(), Ending::Keep, "{nodes:?}, {case}");
                assert!(!case.rules.may_recompute_all(dag), "{nodes:?}, {case}");
                let mut unchecked = head(case, &nodes, &visit, 0, Claim::Pebbles);
                if let Some(window) = &mut unchecked {
                    window.units = case.fewest;
                    harder += usize::from(!can_win(window));
                }
            }
        }
        harder
    });
    assert!(
        harder > 0,
        "no case needs the checker's test for kept targets"
    );
}

#[test]
fn a_symmetry_makes_no_position_harder_on_small_graphs() {
    let permutations = Vec::from_iter((0..=5).map(permutations));
    let taken = count_in_small_cases(|case| {
        let mut taken = 0;
        let dag = case.graph.dag();
        for images in &permutations[dag.len()] {
            // Others are refused for their edges, whatever the rules are.
            let keeps_edges = dag
                .edges()
                .all(|(child, parent)| dag.has_edge(images[child], images[parent]));
            if images.is_sorted() || !keeps_edges {
                continue;
            }
            let line = format!("symmetry {}", joined(images, " "));
            for claim in claims(case) {
                let Some(subgraph) = head(case, &all_nodes(case), &line, case.fewest, claim) else {
                    continue;
                };
                let folded =
                    |_: &Steps, position: &Position| vec![position.folded(&subgraph.symmetries)];
                assert_no_harder(case, &subgraph, claim, folded);
                taken += 1;
            }
        }
        taken
    });
    assert!(taken > 0);
}

#[test]
fn dropping_marks_makes_no_position_harder_on_small_graphs() {
    let with_fewer_marks = |steps: &Steps, position: &Position| {
        let mut all = Vec::new();
        for kind in [Kind::Black, Kind::White, Kind::Pending] {
            for node in position.nodes(kind).filter(|_| steps.can_drop(kind)) {
                all.push(position.with(kind, node, position.count(kind, node) - 1));
            }
        }
        all
    };
    for_small_cases(|case| {
        for claim in claims(case) {
            assert_no_harder(
                case,
                &whole(case, case.fewest, claim),
                claim,
                with_fewer_marks,
            );
        }
    });
}

#[test]
fn each_theorem_holds_on_small_graphs() {
    let cited = Mutex::new(HashSet::new());
    for_small_cases(|case| {
        let needed = theorems::needed_part(
            &case.graph,
            pebbling_model::game::Tariff::new(&case.graph, case.rules).unwrap(),
        );
        let fewest = Scale::new(case.graph.dag(), case.rules).pebbles(case.fewest);
        // A pyramid of three rows has six nodes.
        let has_two_rows = needed.nodes().any(|node| needed.children(node).len() >= 2);
        let rows = 1 + usize::from(has_two_rows);
        for &theorem in Theorem::ALL {
            if let Some(bound) = theorem.bound(&needed, rows, case.rules, &BUDGET).unwrap() {
                assert!(bound.on_grid <= fewest, "{theorem}, {case}");
                assert!(bound.exact <= fewest, "{theorem}, {case}");
                cited.lock().unwrap().insert(theorem);
            }
            if let Some(enough) = theorem.enough(&needed, case.rules, &BUDGET).unwrap() {
                assert!(enough >= fewest, "{theorem}, {case}");
            }
        }
        assert!(
            theorems::counted_time(&needed, case.rules) <= case.roomiest().time,
            "{case}"
        );
        assert!(
            theorems::counted_cost(&needed, case.rules) <= case.roomiest().cost,
            "{case}"
        );
    });
    assert_eq!(cited.into_inner().unwrap().len(), Theorem::ALL.len());
}
