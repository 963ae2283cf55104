//! Writing down a strategy in short, as a checkpoint for each cone that it meets.
//!
//! Each cone is taken apart as it is, and not by its shape, so this is also the check that the
//! pebbles are enough.

use super::cone::Cone;
use super::shapes::Shapes;
use crate::solve::nesting::{Easy, Nesting};
use hashbrown::HashMap;
use pebbling_model::budget::{Budget, with_stack};

/// The nodes that the cones may list in all, which makes a certificate of some 10 MB.
const MOST_LISTED: usize = 1 << 21;

/// `cones` has each target's cone and its pebbles, in the order of clearing. `None` if the pebbles
/// are not shown to be enough within the limits.
pub(super) fn nest(shapes: &Shapes, cones: &[(Cone, usize)], budget: &Budget) -> Option<Nesting> {
    let mut nester = Nester {
        shapes,
        budget,
        cheapest: HashMap::new(),
        lemmas: Vec::new(),
        listed: 0,
    };
    for (cone, pebbles) in cones {
        nester.add(cone, *pebbles)?;
    }
    Some(Nesting {
        lemmas: nester.lemmas,
        cleared: cones.iter().map(|(cone, _)| cone.root()).collect(),
    })
}

struct Nester<'a> {
    shapes: &'a Shapes,
    budget: &'a Budget,
    /// The fewest pebbles that a lemma has for each cone.
    cheapest: HashMap<Vec<usize>, usize>,
    lemmas: Vec<Easy>,
    listed: usize,
}

impl Nester<'_> {
    fn add(&mut self, cone: &Cone, pebbles: usize) -> Option<()> {
        if *self.cheapest.get(&cone.nodes).unwrap_or(&cone.nodes.len()) <= pebbles {
            return Some(());
        }
        self.budget.check().ok()?;
        let place = self.shapes.best_checkpoint(cone, pebbles)?;
        for side in cone.sides(&self.shapes.dag, place) {
            with_stack(|| self.add(&side, pebbles - 1))?;
        }
        self.cheapest.insert(cone.nodes.clone(), pebbles);
        self.lemmas.push(Easy {
            cone: cone.nodes.clone(),
            pebbles,
            checkpoint: cone.nodes[place],
        });
        self.listed += cone.nodes.len();
        (self.listed <= MOST_LISTED).then_some(())
    }
}
