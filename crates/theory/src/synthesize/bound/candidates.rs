//! Patterns that might rule out some counts.

use super::pattern::{Part, Pattern, SpanningTree};
use pebbling_checker::state_bound::Case;
use pebbling_model::problem::Value;

/// Equality is the hardest table for a program that guesses, and a sum tells the most values apart.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Table {
    Equality,
    Sum,
    Random,
}

impl Table {
    fn entries(self, arity: usize, k: Value, random: &mut fastrand::Rng) -> Vec<Value> {
        let entry = |index: Value| match self {
            Self::Random => random.u32(..k),
            _ if arity == 1 => index,
            Self::Equality => Value::from(index / k != index % k),
            Self::Sum => (index / k + index % k) % k,
        };
        match arity {
            0 => Vec::new(),
            _ => (0..k.pow(arity as u32)).map(entry).collect(),
        }
    }
}

/// Two variables in different subtrees.
pub(super) fn pair(
    counts: [usize; 2],
    table: Table,
    k: Value,
    random: &mut fastrand::Rng,
) -> Pattern {
    let leaf = |count| Part {
        count: Some(count),
        entries: 1,
        children: Vec::new(),
        table: Vec::new(),
    };
    let root = Part {
        count: None,
        entries: 1,
        children: vec![0, 1],
        table: table.entries(2, k, random),
    };
    Pattern(vec![leaf(counts[0]), leaf(counts[1]), root])
}

/// At most `size` random nodes with the case's counts, and this kind of table where they meet.
pub(super) fn random(
    tree: &SpanningTree,
    case: &Case,
    size: usize,
    table: Table,
    k: Value,
    random: &mut fastrand::Rng,
) -> Pattern {
    let nodes: Vec<usize> = tree
        .post_order
        .iter()
        .copied()
        .filter(|&node| tree.may_be_free[node])
        .collect();
    // Nodes that are near in post-order are related, and so constrain each other the most.
    let span = random.usize(size..=3 * size).min(nodes.len());
    let first = random.usize(..=nodes.len() - span);
    let chosen = random.choose_multiple(nodes[first..first + span].iter().copied(), size);

    let mut parts: Vec<Part> = Vec::new();
    let mut part_below = vec![None; tree.children.len()];
    for &node in &tree.post_order {
        let mut children: Vec<usize> = tree.children[node]
            .iter()
            .filter_map(|&it| part_below[it])
            .collect();
        let count = chosen.contains(&node).then(|| *case.counts[node].start());
        if count.is_none() && children.len() < 2 {
            part_below[node] = children.pop();
            continue;
        }
        children.truncate(2);
        let table = table.entries(children.len(), k, random);
        part_below[node] = Some(parts.len());
        parts.push(Part {
            count,
            entries: 1,
            children,
            table,
        });
    }
    let mut pattern = Pattern(Vec::new());
    copy(&parts, parts.len() - 1, &mut pattern);
    pattern
}

/// Frees more entries of one table, if the pattern has a free one with two children.
pub(super) fn widen(pattern: &mut Pattern, random: &mut fastrand::Rng) {
    let tables = pattern
        .0
        .iter_mut()
        .filter(|part| part.count.is_some() && part.children.len() == 2);
    if let Some(part) = random.choice(tables.collect::<Vec<_>>()) {
        part.entries = random.usize(2..=part.table.len());
    }
}

/// Appends a part after those below it, which leaves out any that a wide node had no room for.
fn copy(parts: &[Part], number: usize, pattern: &mut Pattern) -> usize {
    let part = &parts[number];
    let children = part
        .children
        .iter()
        .map(|&child| copy(parts, child, pattern))
        .collect();
    pattern.0.push(Part {
        children,
        ..part.clone()
    });
    pattern.0.len() - 1
}
