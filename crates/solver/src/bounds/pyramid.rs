//! Finding a pyramid among a graph's nodes and edges, for Cook's theorem.

use pebbling_model::graph::Dag;

/// Each apex that is tried costs the size of its pyramid. All together may take this many steps for
/// each edge of the graph.
const STEPS_PER_EDGE: usize = 8;

/// Rows of 1, 2, 3 and more distinct nodes. Node i of a row has the children i and i + 1 of the next.
pub(crate) type Pyramid = Vec<Vec<usize>>;

/// The tallest pyramid that growing greedily from some apex finds.
pub(crate) fn tallest(dag: &Dag) -> Pyramid {
    let heights = dag.heights();
    let mut grower = Grower {
        dag,
        taken_by: vec![usize::MAX; dag.len()],
        steps: 0,
    };
    let mut tallest = Pyramid::new();
    for apex in dag.nodes().rev() {
        if grower.steps > STEPS_PER_EDGE * dag.edge_count() {
            break;
        }
        if heights[apex] > tallest.len() {
            let mut rows = vec![vec![apex]];
            while let Some(row) = grower.row_below(&rows[rows.len() - 1], apex) {
                rows.push(row);
            }
            if rows.len() > tallest.len() {
                tallest = rows;
            }
        }
    }
    tallest
}

struct Grower<'a> {
    dag: &'a Dag,
    /// The last apex whose pyramid took each node.
    taken_by: Vec<usize>,
    steps: usize,
}

impl Grower<'_> {
    /// Takes a free child of `parent`, which must be a child of `other` too.
    fn take(&mut self, parent: usize, other: usize, apex: usize) -> Option<usize> {
        let dag = self.dag;
        let mut children = dag.children(parent).iter().copied();
        let child = children.find(|&child| {
            self.steps += 1;
            self.taken_by[child] != apex && (other == parent || dag.has_edge(child, other))
        })?;
        self.taken_by[child] = apex;
        Some(child)
    }

    fn row_below(&mut self, above: &[usize], apex: usize) -> Option<Vec<usize>> {
        // The shared children go first, so that the ends cannot take them.
        let mut row = Vec::new();
        for pair in above.windows(2) {
            row.push(self.take(pair[0], pair[1], apex)?);
        }
        let first = above[0];
        let last = above[above.len() - 1];
        row.insert(0, self.take(first, first, apex)?);
        row.push(self.take(last, last, apex)?);
        Some(row)
    }
}
