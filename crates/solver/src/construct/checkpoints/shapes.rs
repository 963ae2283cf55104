//! The least time found for each shape of cone and each number of pebbles.
//!
//! With p pebbles, pebble a checkpoint, pebble the root with p − 1, and clear the checkpoint with
//! p − 1. The search is by limited discrepancy (Harvey and Ginsberg, 1995): taking the checkpoint of
//! rank i uses up i of the *leeway*, and the sides share what is left. So it starts out greedy.

use super::cone::Cone;
use crate::tuning::checkpoints::{LOOKUP_EFFORT, NODE_EFFORT};
use hashbrown::HashMap;
use pebbling_model::budget::{Budget, Claim, Stop, Ticker, with_stack};
use pebbling_model::graph::Dag;
use pebbling_model::internal::*;

/// The checkpoints that are ever tried in one cone.
pub(super) const WIDEST: usize = 16;
/// What a shape takes beside its nodes, and an entry of the memo.
const SHAPE_BYTES: usize = 160 + 32 * WIDEST;
const ENTRY_BYTES: usize = 112;

struct Shape {
    /// The first cone that had this shape.
    nodes: Box<[u32]>,
    /// Its checkpoints, best first, as places in `nodes`.
    checkpoints: Option<Vec<usize>>,
    /// The label and the two sides of each that has been tried.
    tried: Vec<(u64, [usize; 2])>,
}

#[derive(Clone, Copy)]
struct Entry {
    /// The time, and the label of the checkpoint that gives it.
    best: Option<(usize, u64)>,
    /// Any leeway below this has been searched.
    searched: usize,
}

pub(super) struct Shapes {
    pub dag: Dag,
    /// A root that stands for a visit. Its pebble is not real, so it cannot be lent to a checkpoint.
    crown: Option<usize>,
    numbers: HashMap<u64, usize>,
    shapes: Vec<Shape>,
    entries: HashMap<(usize, usize), Entry>,
    memory: Claim,
    bytes_left: usize,
    ticker: Ticker,
}

impl Shapes {
    pub fn new(dag: Dag, crown: Option<usize>, bytes: usize, budget: &Budget) -> Self {
        Self {
            dag,
            crown,
            numbers: HashMap::new(),
            shapes: Vec::new(),
            entries: HashMap::new(),
            memory: budget.claim(),
            bytes_left: bytes,
            ticker: Ticker::default(),
        }
    }

    fn book(&mut self, bytes: usize) -> Result<(), Stop> {
        self.bytes_left = self.bytes_left.checked_sub(bytes).ok_or(Stop::Memory)?;
        self.memory.grow(bytes)
    }

    fn spend(&mut self, effort: usize, budget: &Budget) -> Result<(), Stop> {
        budget.spend(effort);
        self.ticker.tick(effort, budget)
    }

    fn key(&self, cone: &Cone) -> u64 {
        cone.shape() ^ u64::from(Some(cone.root()) == self.crown)
    }

    /// The number of the cone's shape.
    pub fn number(&mut self, cone: &Cone, budget: &Budget) -> Result<usize, Stop> {
        self.spend(NODE_EFFORT * cone.nodes.len() + self.dag.len() / 64, budget)?;
        let key = self.key(cone);
        if let Some(&number) = self.numbers.get(&key) {
            return Ok(number);
        }
        self.book(SHAPE_BYTES + size_of::<u32>() * cone.nodes.len())?;
        self.numbers.insert(key, self.shapes.len());
        self.shapes.push(Shape {
            nodes: cone.nodes.iter().map(|&node| node as u32).collect(),
            checkpoints: None,
            tried: Vec::new(),
        });
        Ok(self.shapes.len() - 1)
    }

    /// The label and the sides of the checkpoint of this rank. Those before it have been asked for.
    fn checkpoint(
        &mut self,
        number: usize,
        rank: usize,
        budget: &Budget,
    ) -> Result<Option<(u64, [usize; 2])>, Stop> {
        let shape = &mut self.shapes[number];
        let is_past_last = shape
            .checkpoints
            .as_ref()
            .is_some_and(|it| rank >= it.len());
        if rank < shape.tried.len() || is_past_last {
            return Ok(shape.tried.get(rank).copied());
        }
        let cone = Cone::of(
            &self.dag,
            shape.nodes.iter().map(|&it| it as usize).collect(),
        );
        let count = cone.nodes.len();
        let mut effort = NODE_EFFORT * count;
        let checkpoints = shape.checkpoints.get_or_insert_with(|| {
            effort += count * (NODE_EFFORT + count / 256);
            cone.checkpoints(WIDEST)
        });
        let place = checkpoints[rank];
        self.spend(effort, budget)?;
        let [below, rest] = cone.sides(&self.dag, place);
        let sides = [self.number(&below, budget)?, self.number(&rest, budget)?];
        let tried = (cone.labels()[place], sides);
        self.shapes[number].tried.push(tried);
        Ok(Some(tried))
    }

    /// The pebbles for a checkpoint when it is first placed.
    pub fn first_pebbles(&self, root: usize, pebbles: usize) -> usize {
        pebbles - usize::from(Some(root) == self.crown)
    }

    /// The time to pebble every node and clear all but the root, which no strategy beats.
    fn least_time(&self, number: usize) -> usize {
        2 * self.shapes[number].nodes.len() - 1
    }

    /// The least time within `pebbles` that this leeway finds. It saturates.
    pub fn time(
        &mut self,
        number: usize,
        pebbles: usize,
        leeway: usize,
        budget: &Budget,
    ) -> Result<Option<usize>, Stop> {
        let nodes = &self.shapes[number].nodes;
        if nodes.len() <= pebbles {
            return Ok(Some(self.least_time(number)));
        }
        // Two pebbles do for two nodes and no more.
        if pebbles <= 2 {
            return Ok(None);
        }
        let first_pebbles = self.first_pebbles(nodes[nodes.len() - 1] as usize, pebbles);
        self.spend(LOOKUP_EFFORT, budget)?;
        let bounds = self.entries.get(&(number, pebbles)).copied();
        let mut best = bounds.and_then(|entry| entry.best);
        match bounds {
            Some(entry) if leeway < entry.searched => return Ok(best.map(|(time, _)| time)),
            Some(_) => {}
            None => self.book(ENTRY_BYTES)?,
        }

        'checkpoints: for rank in 0..=leeway {
            let Some((label, [below, rest])) = self.checkpoint(number, rank, budget)? else {
                break;
            };
            let mut time = 2 * self.least_time(below) + self.least_time(rest);
            for (side, pebbles) in [
                (below, pebbles - 1),
                (rest, pebbles - 1),
                (below, first_pebbles),
            ] {
                // The sides that are still to come can only add to this.
                if best.is_some_and(|(best, _)| time >= best) {
                    continue 'checkpoints;
                }
                let Some(own) = with_stack(|| self.time(side, pebbles, leeway - rank, budget))?
                else {
                    continue 'checkpoints;
                };
                time = time.saturating_add(own - self.least_time(side));
            }
            if best.is_none_or(|(best, _)| time < best) {
                best = Some((time, label));
            }
        }
        let searched = leeway + 1;
        self.entries
            .insert((number, pebbles), Entry { best, searched });
        Ok(best.map(|(time, _)| time))
    }

    /// The place of the best checkpoint found. Different shapes can share a hash, so the caller must
    /// count the pebbles for itself.
    pub fn best_checkpoint(&self, cone: &Cone, pebbles: usize) -> Option<usize> {
        let number = *self.numbers.get(&self.key(cone))?;
        let (_, label) = self.entries.get(&(number, pebbles))?.best?;
        let labels = cone.labels();
        labels[..labels.len() - 1]
            .iter()
            .position(|&it| it == label)
    }
}
