//! Lower bounds that need no search.

use crate::bounds::lower::LowerBound;
use crate::bounds::proof::Proof;
use crate::bounds::pyramid::{self, Pyramid};
use crate::construct::Ranking;
use crate::question::instance::Instance;
use crate::question::options::parts;
use pebbling_model::game::{Ending, Game, Rules, Scale};
use pebbling_model::graph::{Dag, Units};
use pebbling_model::internal::*;

/// A pyramid in the graph, or an empty one where Cook's theorem does not apply.
pub(crate) fn pyramid(dag: &Dag, rules: Rules) -> Pyramid {
    match rules.game() {
        _ if dag.sizes.vary() || rules.spills() => Pyramid::new(),
        // A reversible strategy is a black one too.
        Game::Black | Game::Reversible => pyramid::tallest(dag),
        Game::BlackWhite | Game::Fractional | Game::RedBlue => Pyramid::new(),
    }
}

/// The node whose placement takes the most, with what it takes. Its children are all pebbled, and
/// without sliding it holds something itself meanwhile.
pub(crate) fn widest_node(dag: &Dag, rules: Rules) -> (usize, Units) {
    let parts = parts(rules) as Units;
    let need = |node: usize| {
        let children = dag.sizes.sum(dag.children(node).iter().copied()) * parts;
        let own = dag.sizes.of(node);
        (
            node,
            if rules.starts_stored(dag, node) {
                0
            } else if rules.may_slide(dag, node) {
                children.max(own * parts)
            } else {
                children + own
            },
        )
    };
    let needs = dag.nodes().map(need);
    needs
        .max_by_key(|&(_, units)| units)
        .expect("a graph has a node")
}

/// Among equal bounds, one that holds off the grid wins, and then the later.
pub(crate) fn best(bounds: &[LowerBound]) -> LowerBound {
    let best = bounds
        .iter()
        .max_by_key(|bound| (bound.pebbles, !bound.on_grid));
    *best.expect("there is always the in-degree")
}

/// Each bound on pebbles that a theorem gives.
pub(crate) fn pebbles(
    instance: &Instance,
    rules: Rules,
    ranking: Option<&Ranking>,
    pyramid: &Pyramid,
) -> Vec<LowerBound> {
    let dag = &instance.dag;
    let parts = parts(rules);
    let scale = Scale::new(dag, rules);
    let bound = |size: Units, proof| LowerBound {
        pebbles: scale.pebbles(size * parts as Units),
        proof,
        on_grid: false,
    };
    let whole = |pebbles: usize, proof| bound(pebbles as Units, proof);
    let mut bounds = Vec::new();
    if let rows @ 2.. = pyramid.len() {
        bounds.push(whole(rows + usize::from(!rules.slide()), Proof::Cook));
    }
    // Only the part that the node itself holds depends on the denominator.
    if rules.game() != Game::RedBlue {
        let sliding = Rules::new(Game::Black);
        bounds.push(bound(widest_node(dag, sliding).1, Proof::InDegree));
    }
    bounds.push(LowerBound {
        pebbles: scale.pebbles(widest_node(dag, rules).1),
        proof: Proof::InDegree,
        on_grid: true,
    });
    if rules.ending() == Ending::Keep {
        bounds.push(bound(
            dag.sizes.sum(dag.targets().iter().copied()),
            Proof::Targets,
        ));
    }
    let height = dag.complete_binary_height().map(|height| height as usize);
    match rules.game() {
        // The theorems on trees count pebbles, and know of no other memory.
        _ if dag.sizes.vary() || rules.spills() => {}
        Game::RedBlue => {}
        Game::Black => {
            if dag.tree_root().is_some() {
                bounds.push(bound(instance.recursive_units, Proof::SethiUllman));
            }
            if let Some(height) = height {
                bounds.push(whole(height, Proof::Theorem2_5));
            }
        }
        // These are about the ending `visit` with sliding, and the other rules are only stricter.
        Game::BlackWhite | Game::Fractional => {
            if let Some((arity @ 2.., height @ 2..)) = dag.complete_tree() {
                let half_units = ((arity - 1) * height as usize + 2) * parts;
                bounds.push(LowerBound {
                    pebbles: scale.pebbles(half_units.div_ceil(2) as Units),
                    proof: if arity == 2 {
                        Proof::Theorem2_7
                    } else {
                        Proof::Vanderzwet
                    },
                    on_grid: half_units % 2 == 1 && rules.game().has_fractions(),
                });
            }
        }
        Game::Reversible => {
            if let Some(ranking) = ranking {
                // Visiting the root saves at most the last pebble.
                let saved = usize::from(rules.ending() == Ending::Visit);
                bounds.push(whole(ranking.pebbles - saved, Proof::EdgeRanking));
            }
        }
    }
    bounds
}
