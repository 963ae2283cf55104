//! Maximum flows and minimum cuts, by Dinic's algorithm.
//!
//! It is written out here because it has to stop with the budget, and to count its effort. The one
//! in petgraph 0.8.3 does neither, and takes 6 to 1,600 times as long on the networks of moments.

use pebbling_model::budget::{Budget, Stop, Ticker};
use pebbling_model::graph::Units;

pub(crate) const SOURCE: usize = 0;
pub(crate) const SINK: usize = 1;
/// No cut has such an arc. Some cut must be far below it.
pub(crate) const UNBOUNDED: Units = Units::MAX / 2;
/// What a network and its caller's list of arcs take.
pub(crate) const BYTES_PER_ARC: usize = 128;

const UNREACHED: u32 = u32::MAX;

/// An arc, or the way back along one.
#[derive(Clone, Copy, Default)]
struct Way {
    head: u32,
    reverse: u32,
}

pub(crate) struct Network {
    /// The ways out of vertex v are `starts[v]..starts[v + 1]`.
    starts: Vec<u32>,
    ways: Vec<Way>,
    /// How much more each way can carry.
    rooms: Vec<Units>,
    /// The way forward along each arc.
    forward: Vec<u32>,
    /// Each vertex's distance from the source, over ways with room.
    levels: Vec<u32>,
    /// In the units of [`Budget::effort`], for all flows so far.
    pub effort: usize,
}

impl Network {
    /// The vertices include [`SOURCE`] and [`SINK`]. Each arc is `(tail, head)`.
    pub fn new(vertices: usize, arcs: impl Iterator<Item = (usize, usize)> + Clone) -> Self {
        let mut starts = vec![0u32; vertices + 1];
        for (tail, head) in arcs.clone() {
            starts[tail + 1] += 1;
            starts[head + 1] += 1;
        }
        for vertex in 0..vertices {
            starts[vertex + 1] += starts[vertex];
        }
        let mut ways = vec![Way::default(); starts[vertices] as usize];
        let mut forward = Vec::new();
        let mut next = starts.clone();
        for (tail, head) in arcs {
            let (out, back) = (next[tail], next[head]);
            next[tail] += 1;
            next[head] += 1;
            for (place, head, reverse) in [(out, head as u32, back), (back, tail as u32, out)] {
                ways[place as usize] = Way { head, reverse };
            }
            forward.push(out);
        }
        Self {
            rooms: vec![0; ways.len()],
            levels: vec![UNREACHED; vertices],
            effort: ways.len(),
            starts,
            ways,
            forward,
        }
    }

    /// Finds a maximum flow for these capacities of the arcs, and gives its value.
    pub fn saturate(
        &mut self,
        capacities: impl Iterator<Item = Units>,
        budget: &Budget,
    ) -> Result<Units, Stop> {
        self.rooms.fill(0);
        for (&way, capacity) in self.forward.iter().zip(capacities) {
            self.rooms[way as usize] = capacity;
        }
        let mut ticker = Ticker::default();
        let mut value = 0;
        loop {
            let effort = self.find_levels();
            self.effort += effort;
            ticker.tick(effort, budget)?;
            if !self.is_with_source(SINK) {
                return Ok(value);
            }
            value += self.block(&mut ticker, budget)?;
        }
    }

    pub fn flow(&self, arc: usize) -> Units {
        self.rooms[self.ways[self.forward[arc] as usize].reverse as usize]
    }

    /// Its side in the minimum cut that is nearest to the source.
    pub fn is_with_source(&self, vertex: usize) -> bool {
        self.levels[vertex] != UNREACHED
    }

    /// It stops at the sink's level, since no shortest path goes further. Gives its effort.
    fn find_levels(&mut self) -> usize {
        self.levels.fill(UNREACHED);
        self.levels[SOURCE] = 0;
        let mut queue = vec![SOURCE];
        let mut done = 0;
        let mut ways_seen = 0;
        while let Some(&tail) = queue.get(done) {
            if self.levels[tail] >= self.levels[SINK] {
                break;
            }
            done += 1;
            let ways = self.starts[tail] as usize..self.starts[tail + 1] as usize;
            ways_seen += ways.len();
            for way in ways {
                let head = self.ways[way].head as usize;
                if self.levels[head] == UNREACHED && self.rooms[way] > 0 {
                    self.levels[head] = self.levels[tail] + 1;
                    queue.push(head);
                }
            }
        }
        ways_seen + self.levels.len() / 16
    }

    /// Fills every path that goes up a level with each way, and gives what that adds to the flow.
    fn block(&mut self, ticker: &mut Ticker, budget: &Budget) -> Result<Units, Stop> {
        // The ways before these are full, or lead nowhere.
        let mut untried = self.starts.clone();
        let mut path: Vec<usize> = Vec::new();
        let mut added = 0;
        loop {
            let tail = path
                .last()
                .map_or(SOURCE, |&it| self.ways[it].head as usize);
            if tail == SINK {
                self.effort += path.len() / 2;
                ticker.tick(path.len(), budget)?;
                added += self.fill(&mut path);
                continue;
            }
            let next_level = self.levels[tail] + 1;
            let leads_on = |&way: &u32| {
                let head = self.ways[way as usize].head as usize;
                self.levels[head] == next_level && self.rooms[way as usize] > 0
            };
            if let Some(way) = (untried[tail]..self.starts[tail + 1]).find(leads_on) {
                untried[tail] = way;
                path.push(way as usize);
            } else if path.pop().is_some() {
                // No way enters it again in this phase.
                self.levels[tail] = UNREACHED;
            } else {
                return Ok(added);
            }
        }
    }

    /// Sends all that the path has room for, and cuts it off before its first full way.
    fn fill(&mut self, path: &mut Vec<usize>) -> Units {
        let rooms = path.iter().map(|&way| self.rooms[way]).zip(0..);
        let (amount, first_full) = rooms.min().expect("the source is not the sink");
        for &way in path.iter() {
            self.rooms[way] -= amount;
            self.rooms[self.ways[way].reverse as usize] += amount;
        }
        path.truncate(first_full);
        amount
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use pebbling_testing::seeded::for_seeds;

    #[test]
    fn the_flow_is_legal_and_as_large_as_the_least_of_all_cuts() {
        for_seeds(300, |random| {
            let vertices = random.usize(2..=9);
            let mut arcs = Vec::new();
            for _ in 0..random.usize(..30) {
                let tail = random.usize(..vertices);
                let head = (tail + random.usize(1..vertices)) % vertices;
                let is_unbounded = tail != SOURCE && random.u8(..4) == 0;
                let capacity = random.u128(..9) << (40 * random.u8(..2));
                arcs.push((tail, head, if is_unbounded { UNBOUNDED } else { capacity }));
            }
            let mut network = Network::new(vertices, arcs.iter().map(|it| (it.0, it.1)));
            let capacities = arcs.iter().map(|it| it.2);
            let value = network.saturate(capacities, &Budget::default()).unwrap();

            let cut = |side: usize| {
                let crosses =
                    |arc: &&(usize, usize, Units)| side >> arc.0 & !side >> arc.1 & 1 == 1;
                let crossing = arcs.iter().filter(crosses);
                crossing.fold(0, |sum: Units, arc| sum.saturating_add(arc.2))
            };
            let sides = (0..1 << vertices).filter(|side| side & 3 == 1 << SOURCE);
            assert_eq!(sides.map(cut).min(), Some(value));
            let with_source = (0..vertices).filter(|&it| network.is_with_source(it));
            assert_eq!(cut(with_source.map(|it| 1 << it).sum()), value);

            let mut excess = vec![0; vertices];
            for (arc, &(tail, head, capacity)) in arcs.iter().enumerate() {
                assert!(network.flow(arc) <= capacity);
                excess[tail] -= network.flow(arc) as i128;
                excess[head] += network.flow(arc) as i128;
            }
            assert_eq!(excess[SINK], value as i128);
            assert!(excess[2..].iter().all(|&it| it == 0));
        });
    }
}
