//! Playing a strategy for the graph's unfolding on the graph itself.
//!
//! Several copies of one node may hold pebbles at once. The node holds one while any copy does, and
//! it is black once any copy has been placed. So the graph never takes more pebbles than the copies.

use pebbling_model::game::Op;

pub(super) struct Copies {
    copies: Vec<usize>,
    is_white: Vec<bool>,
    pub events: Vec<(u32, Op)>,
}

impl Copies {
    pub fn new(nodes: usize) -> Self {
        Self {
            copies: vec![0; nodes],
            is_white: vec![false; nodes],
            events: Vec::new(),
        }
    }

    /// Makes a move on a copy of the node.
    pub fn play(&mut self, (node, op): (u32, Op)) {
        let copies = &mut self.copies[node as usize];
        let is_white = &mut self.is_white[node as usize];
        match op {
            Op::Place | Op::Guess => {
                *copies += 1;
                if *copies == 1 {
                    *is_white = op == Op::Guess;
                    self.events.push((node, op));
                } else if *is_white && op == Op::Place {
                    *is_white = false;
                    self.events.extend([(node, Op::Confirm), (node, Op::Place)]);
                }
            }
            Op::Remove | Op::Confirm => {
                *copies -= 1;
                if *copies == 0 {
                    let op = if *is_white { Op::Confirm } else { Op::Remove };
                    self.events.push((node, op));
                }
            }
            Op::Store | Op::Load | Op::Erase => {}
        }
    }
}
