//! Where nodes and edges go. Trees get the textbook layout, and other graphs Sugiyama's layered
//! one, which on a pyramid is the textbook's too. Layout libraries give node positions only, and a
//! long edge drawn straight through a node shows a graph that is not there, so edges are routed
//! here.

use pebbling_model::graph::Dag;

pub(super) type Point = (f64, f64);

#[derive(Clone, Default)]
pub(super) struct Layout {
    pub centres: Vec<Point>,
    /// For each link, the points that it passes between its upper and its lower end.
    pub bends: Vec<Vec<Point>>,
    pub size: Point,
}

const SWEEPS: usize = 8;
const BEND_WIDTH: f64 = 14.0;
/// With more bends than this the picture is a tangle anyway, and edges are drawn straight.
const MOST_BENDS: usize = 40_000;

/// `links` are `(lower, upper)` and have no cycle. Each node takes up its width, and rows are at
/// least `row` apart.
pub(super) fn layout(widths: &[f64], links: &[(usize, usize)], row: f64) -> Layout {
    let dag = Dag::new(widths.len(), links, &[]);
    let order = dag.post_order(dag.sinks());
    let mut ranks = vec![0; dag.len()];
    order.iter().rev().for_each(|&node| {
        ranks[node] = dag
            .parents(node)
            .iter()
            .map(|&it| ranks[it] + 1)
            .max()
            .unwrap_or(0)
    });
    let (mut widths, mut chains) = (widths.to_vec(), vec![Vec::new(); links.len()]);
    let xs = if dag.nodes().all(|node| dag.parents(node).len() <= 1) {
        forest(&dag, &order, widths.iter().copied().fold(0.0, f64::max))
    } else {
        let is_routed = links
            .iter()
            .map(|&(lower, upper)| ranks[lower] - ranks[upper] - 1)
            .sum::<usize>()
            <= MOST_BENDS;
        let mut short = Vec::new();
        for (chain, &(lower, upper)) in chains.iter_mut().zip(links) {
            for rank in (ranks[upper] + 1..ranks[lower]).filter(|_| is_routed) {
                short.push((ranks.len(), chain.last().copied().unwrap_or(upper)));
                chain.push(ranks.len());
                ranks.push(rank);
                widths.push(BEND_WIDTH);
            }
            short.push((lower, chain.last().copied().unwrap_or(upper)));
        }
        layered(&Dag::new(ranks.len(), &short, &[]), &ranks, &widths)
    };
    let left = xs
        .iter()
        .zip(&widths)
        .map(|(x, width)| x - width / 2.0)
        .fold(f64::MAX, f64::min);
    let width = xs
        .iter()
        .zip(&widths)
        .map(|(x, width)| x + width / 2.0 - left)
        .fold(0.0, f64::max);
    // Wide pictures get taller rows, so that slanted edges clear their neighbours.
    let gap = (width / 14.0).clamp(row, 2.0 * row);
    let point = |node: usize| (xs[node] - left, row / 2.0 + gap * ranks[node] as f64);
    let height = row + gap * ranks.iter().copied().max().unwrap_or(0) as f64;
    let bends = chains
        .iter()
        .map(|chain| chain.iter().map(|&bend| point(bend)).collect())
        .collect();
    Layout {
        centres: dag.nodes().map(point).collect(),
        bends,
        size: (width, height),
    }
}

fn forest(dag: &Dag, post_order: &[usize], width: f64) -> Vec<f64> {
    let (mut xs, mut leaves) = (vec![0.0; dag.len()], 0.0);
    for &node in post_order {
        xs[node] = match *dag.children(node) {
            [] => std::mem::replace(&mut leaves, 0.0),
            [first, ..] => (xs[first] + xs[*dag.children(node).last().unwrap_or(&first)]) / 2.0,
        };
        leaves = if dag.is_leaf(node) {
            xs[node] + width
        } else {
            leaves
        };
    }
    xs
}

fn layered(dag: &Dag, ranks: &[usize], widths: &[f64]) -> Vec<f64> {
    let mut rows = vec![Vec::new(); ranks.iter().max().map_or(0, |rank| rank + 1)];
    dag.post_order(dag.sinks())
        .into_iter()
        .for_each(|node| rows[ranks[node]].push(node));
    let mut xs = vec![0.0; dag.len()];
    rows.iter()
        .for_each(|row| pack(row, &vec![0.0; row.len()], widths, &mut xs));
    // Rows move towards their neighbours' centre: at first by reordering, and then, in the best
    // order met, by shifting.
    let mut best = (usize::MAX, Vec::new(), Vec::new());
    for sweep in 0..3 * SWEEPS {
        if sweep == 2 * SWEEPS {
            (_, rows, xs) = std::mem::take(&mut best);
        }
        let downwards = sweep % 2 == 0;
        for index in 0..rows.len() {
            let index = if downwards {
                index
            } else {
                rows.len() - 1 - index
            };
            let centre = |node: usize| {
                let looks_up = dag.is_leaf(node) || downwards && !dag.parents(node).is_empty();
                let near = if looks_up {
                    dag.parents(node)
                } else {
                    dag.children(node)
                };
                if near.is_empty() {
                    xs[node]
                } else {
                    near.iter().map(|&it| xs[it]).sum::<f64>() / near.len() as f64
                }
            };
            if sweep < 2 * SWEEPS {
                rows[index].sort_by(|&a, &b| centre(a).total_cmp(&centre(b)));
            }
            let wanted: Vec<f64> = rows[index].iter().map(|&node| centre(node)).collect();
            pack(&rows[index], &wanted, widths, &mut xs);
        }
        let count = rows.iter().map(|row| crossings(dag, row, &xs)).sum();
        if count < best.0 {
            best = (count, rows.clone(), xs.clone());
        }
    }
    xs
}

/// How many pairs of the edges below a row cross.
fn crossings(dag: &Dag, row: &[usize], xs: &[f64]) -> usize {
    let (mut ends, mut count) = (Vec::<f64>::new(), 0);
    for &node in row {
        count += dag
            .children(node)
            .iter()
            .map(|&child| ends.len() - ends.partition_point(|&x| x <= xs[child]))
            .sum::<usize>();
        dag.children(node)
            .iter()
            .for_each(|&child| ends.insert(ends.partition_point(|&x| x <= xs[child]), xs[child]));
    }
    count
}

/// Puts a row's nodes as near to where they are `wanted` as their order and widths allow, by
/// pooling adjacent violators.
fn pack(row: &[usize], wanted: &[f64], widths: &[f64], xs: &mut [f64]) {
    let (mut edge, mut pools) = (0.0, Vec::<(f64, usize)>::new());
    for (&node, wanted) in row.iter().zip(wanted) {
        xs[node] = edge + widths[node] / 2.0;
        edge += widths[node];
        let mut pool = (wanted - xs[node], 1);
        while let Some((sum, count)) =
            pools.pop_if(|last| last.0 / last.1 as f64 > pool.0 / pool.1 as f64)
        {
            pool = (pool.0 + sum, pool.1 + count);
        }
        pools.push(pool);
    }
    let shifts = pools
        .into_iter()
        .flat_map(|(sum, count)| std::iter::repeat_n(sum / count as f64, count));
    row.iter()
        .zip(shifts)
        .for_each(|(&node, shift)| xs[node] += shift);
}

#[cfg(test)]
mod tests {
    use super::*;
    use pebbling_model::graph::Graph;
    use pebbling_model::internal::*;

    #[test]
    fn trees_and_pyramids_have_each_parent_midway_above_its_children() {
        for family in ["tree:4", "pyramid:6"] {
            let dag = Graph::family(family).unwrap().dag().clone();
            let centres = layout(
                &vec![50.0; dag.len()],
                &dag.edges().collect::<Vec<_>>(),
                60.0,
            )
            .centres;
            for node in dag.nodes().filter(|&node| !dag.is_leaf(node)) {
                let [left, right] = [0, 1].map(|side| centres[dag.children(node)[side]]);
                assert!(
                    (left.0 + right.0 - 2.0 * centres[node].0).abs() < 1e-6
                        && right.0 - left.0 > 49.0,
                    "{family}"
                );
                assert!(left.1 == right.1 && left.1 > centres[node].1);
            }
        }
    }
}
