//! Wiring two crossings into one, for k = 2.
//!
//! A *crossing* has two ways in and two ways out, which are crossed exactly when its node has the
//! second value. For each table, some wiring of the children's crossings makes the parent's. So
//! each wire asks the table where to go, and the size only doubles with each level. This file
//! searches for the 16 wirings whose questions share the most states.

use hashbrown::HashMap;
use pebbling_model::budget::Budget;
use pebbling_model::internal::*;

/// Wires start at the two ways out of the left child and of the right one, and at the parent's ways
/// in. They end at the children's ways in, and the parent's ways out.
pub(super) const WIRES: usize = 6;
pub(super) const PARENT: usize = 4;
const ENTRIES: usize = 4;
const TABLES: usize = 1 << ENTRIES;

/// Many short runs find better routers than a few long ones.
const STEPS: usize = 20_000;
const TEMPERATURES: (f64, f64) = (0.8, 0.2);
/// A new wiring is the one of this many that is most like a neighbouring table's.
const DRAWS: usize = 6;

/// Where each wire ends.
type Wiring = [u8; WIRES];

/// A decision diagram over the table. Numbers below [`WIRES`] are the wires' ends, and the states
/// follow.
#[derive(Clone)]
pub(in crate::synthesize) struct Router {
    /// The entry that each asks, and where its two answers lead. Those come earlier.
    pub states: Vec<(usize, [usize; 2])>,
    /// Where each wire starts.
    pub starts: [usize; WIRES],
}

/// Bit 2x + y of `table` is its entry for the values x and y.
fn works(wiring: &Wiring, table: usize) -> bool {
    (0..2 * ENTRIES).all(|case| {
        let (way_in, entry) = (case / ENTRIES, case % ENTRIES);
        let values = [entry / 2, entry % 2];
        let mut end = usize::from(wiring[PARENT + way_in]);
        // A longer trip would be a cycle.
        for _ in 0..PARENT {
            if end < PARENT {
                end = wiring[end ^ values[end / 2]].into();
            }
        }
        end == PARENT + (way_in ^ (table >> entry & 1))
    })
}

/// For each table, the wirings that work.
pub(in crate::synthesize) struct Wirings([Vec<Wiring>; TABLES]);

impl Wirings {
    pub fn new() -> Self {
        let wiring = |number: usize| {
            std::array::from_fn(|wire| (number / WIRES.pow(wire as u32) % WIRES) as u8)
        };
        let working = |table| {
            let wirings = (0..WIRES.pow(WIRES as u32)).map(wiring);
            wirings.filter(|wiring| works(wiring, table)).collect()
        };
        Self(std::array::from_fn(working))
    }
}

impl Router {
    /// The smallest from so many runs, or from fewer if the budget ends.
    pub fn search(
        wirings: &Wirings,
        runs: usize,
        budget: &Budget,
        random: &mut fastrand::Rng,
    ) -> Self {
        let runs = (0..runs).take_while(|&run| run == 0 || budget.check().is_ok());
        let routers = runs.map(|_| Self::anneal(wirings, random));
        routers
            .min_by_key(|router| router.states.len())
            .expect("there is a run")
    }

    fn anneal(Wirings(options): &Wirings, random: &mut fastrand::Rng) -> Self {
        let draw = |table: usize, random: &mut fastrand::Rng| {
            options[table][random.usize(..options[table].len())]
        };
        let mut wirings: [Wiring; TABLES] = std::array::from_fn(|table| draw(table, random));
        let mut known = HashMap::new();
        let mut best = Self::new(&wirings, &mut known);
        let mut size = best.states.len();
        let (hot, cold) = TEMPERATURES;
        for step in 0..STEPS {
            let table = random.usize(..TABLES);
            let neighbour = wirings[table ^ 1 << random.usize(..ENTRIES)];
            let likeness = |wiring: &Wiring| {
                wiring
                    .iter()
                    .zip(neighbour)
                    .filter(|&(&a, b)| a == b)
                    .count()
            };
            let drawn = (0..random.usize(1..=DRAWS).pow(2)).map(|_| draw(table, random));
            let mut changed = wirings;
            changed[table] = drawn.max_by_key(likeness).expect("some are drawn");
            let router = Self::new(&changed, &mut known);
            let temperature = hot + (cold - hot) * step as f64 / STEPS as f64;
            if router.states.len() as f64 <= size as f64 - temperature * random.f64().ln() {
                (wirings, size) = (changed, router.states.len());
                // A wire that asks nothing would make the children's states start in each other.
                if size < best.states.len() && router.starts.iter().all(|&start| start >= WIRES) {
                    best = router;
                }
            }
        }
        best
    }

    /// The diagram that asks the entries row by row, from the last.
    fn new(wirings: &[Wiring; TABLES], known: &mut HashMap<(u8, u8, u8), u8>) -> Self {
        known.clear();
        let mut states = Vec::new();
        let starts = std::array::from_fn(|wire| {
            let mut places = wirings.map(|wiring| wiring[wire]);
            let mut asked = 0;
            for entry in 0..ENTRIES {
                asked |= 1 << entry;
                for table in (0..TABLES).filter(|table| table & asked == 0) {
                    let (low, high) = (places[table], places[table | 1 << entry]);
                    if low != high {
                        places[table] =
                            *known.entry((entry as u8, low, high)).or_insert_with(|| {
                                states.push((entry, [low.into(), high.into()]));
                                (WIRES + states.len() - 1) as u8
                            });
                    }
                }
            }
            places[0].into()
        });
        Self { states, starts }
    }
}
