//! Every number of the solver that was chosen by measurement. None can make a result wrong.
//!
//! *Effort* is the one measure of work. A unit is about ten nanoseconds of one thread, but it is
//! counted and not timed. `docs/solver.md` says how to measure a change here.

pub const TIME_PER_EFFORT: std::time::Duration = std::time::Duration::from_nanos(10);

/// How rounds are shared out, and when they end.
pub mod portfolio {
    /// On graphs of up to this many nodes the exact search has a chance.
    pub const SMALL_NODES: usize = 100;
    /// The first round has the effort of so many annealing steps for each node, within this range.
    pub const FIRST_STEPS_PER_NODE: usize = 40;
    pub const FIRST_STEPS: (usize, usize) = (1600, 640_000);
    /// The heuristics have stalled after this many rounds without a gain.
    pub const IDLE_ROUNDS: usize = 4;
    /// With weights, the last of them must have so many annealing steps for each node.
    pub const HOT_STEPS_PER_NODE: usize = 2000;
    /// The standing that a method falls to while it gains nothing, by its prospect.
    pub const POOR_STANDING: f64 = 1.0 / 16.0;
    pub const FAIR_STANDING: f64 = 1.0 / 4.0;
    /// A plan is nearly the best unless another has this many times fewer pebbles and less cost.
    pub const NEARLY: f64 = 1.05;
    /// Among several graphs, one's standing is the best result over its own to this power.
    pub const RIVALRY: i32 = 8;
    pub const LEAST_GRAPH_STANDING: f64 = 1.0 / 12.0;
    /// On a large graph the pebbles are unlikely to be settled, so they get only this share of the
    /// time, and the rest goes to shortening the best strategy.
    pub const PEBBLES_SHARE: f64 = 0.88;
    /// After a round that the clock cut short, a goal ends if only this share of its time is left.
    pub const LAST_SHARE: f64 = 0.03;
    /// It also ends if that round was this short, since no method then found time to begin.
    pub const EMPTY_ROUND: std::time::Duration = std::time::Duration::from_micros(500);
    /// Shortening a strategy takes about this many steps for each of its moves.
    pub const STEPS_PER_MOVE: usize = 128;
    /// Brief shortening has up to so many steps, or the effort that the pebbles took over the
    /// divisor. It spends that in so many rounds.
    pub const BRIEF_STEPS: usize = 240_000;
    pub const BRIEF_DIVISOR: usize = 8;
    pub const BRIEF_ROUNDS: u32 = 3;
    /// Thorough shortening has so many steps for each node. Past that, annealing seldom gains.
    pub const THOROUGH_STEPS_PER_NODE: usize = 16_000;
    /// On a large graph, a round that saves this share of the cost earns another in any case.
    pub const WORTHWHILE_SAVING: f64 = 0.01;
    /// A plan over the cap on time is kept, up to this long, in the hope of shortening it.
    pub const WORTH_SHORTENING: usize = 300_000;
    /// The share of the time that ranking a tree's edges may take.
    pub const RANKING_SHARE: f64 = 0.5;
    /// About how long it takes to referee and write out a strategy and its graph.
    pub const NANOSECONDS_PER_EVENT: u64 = 600;
    pub const NANOSECONDS_PER_NODE: u64 = 500;
    /// A curve has each of its strategies refereed, though none is written out.
    pub const NANOSECONDS_PER_POINT_EVENT: u64 = 100;
    /// The share of the time that fitting an edge ranking's strategy under the cap may take.
    pub const RANKED_SHARE: f64 = 0.1;
}

/// Each method's claim on a round, before its standing counts.
pub mod weights {
    pub const HOPEFUL_SEARCH: f64 = 3.0;
    pub const SEARCH: f64 = 0.2;
    /// Where a coarser grid is still open, the finer one is far from settled.
    pub const COARSE_SEARCH: f64 = 30.0;
    pub const WINDOWS: f64 = 0.3;
    pub const MOMENTS: f64 = 0.5;
    pub const SEGMENTS: f64 = 0.5;
    pub const CONSTRUCTIONS: f64 = 0.2;
    /// While the best plan is too long to anneal well.
    pub const CONSTRUCTIONS_ALONE: f64 = 1.5;
    pub const TABLES: f64 = 3.0;
    pub const CHECKPOINTS: f64 = 1.0;
    pub const GUESSES: f64 = 1.0;
    pub const RELIEF: f64 = 3.0;
    pub const RELIEF_AFTER_MISS: f64 = 0.3;
    pub const MEMOISING: f64 = 0.3;
    pub const EVICTIONS: f64 = 2.0;
    /// It runs once for each number of pebbles, and a round that the clock ends should let it finish.
    pub const TWO_LEVELS: f64 = 6.0;
    pub const RESTARTS: f64 = 0.7;
    pub const FIRST_RESTARTS: f64 = 6.0;
    pub const LOWERING: f64 = 1.5;
    pub const SHORTENING: f64 = 1.5;
    /// While the goal is about pebbles.
    pub const SHORTENING_ON_THE_WAY: f64 = 0.3;
}

/// Trade-off curves.
pub mod curve {
    use pebbling_model::graph::Units;

    /// How many numbers of pebbles get work of their own. Those between gain from what that work
    /// passes by.
    pub const POINTS_WORKED: Units = 24;
    /// The share of the time that goes to the fewest pebbles, on a small graph and on a large one.
    pub const PEBBLES_SHARES: (f64, f64) = (0.5, 0.25);
    /// On a large graph each point uses up its share, so a little is left for refereeing them all.
    pub const POINTS_SHARE: f64 = 0.95;
    /// With sizes, a curve keeps the points that are proved, and about so many others.
    pub const UNPROVED_POINTS: Units = 40;
}

/// The annealer. At a price of 1, a hundredth of the pebbles is worth a hundredth of the cost.
pub mod annealing {
    use pebbling_model::graph::Units;
    use std::time::Duration;

    /// The effort of one step. It grows with the children of a node, once those are more than usual.
    pub const STEP_EFFORT: usize = 150;
    pub const USUAL_CHILDREN: usize = 3;
    /// A plan is worth annealing only if the steps reach one in this many of its moves.
    pub const MOVES_PER_STEP: usize = 2;
    /// About how many turns share a round's effort.
    pub const TURNS_PER_ROUND: usize = 3;
    /// About how long it takes to lay out a plan.
    pub const LAYOUT_TIME_PER_EVENT: Duration = Duration::from_micros(2);
    /// How many times a start's pebbles outweigh its cost, on a logarithmic scale. One thread draws
    /// from the steady range, so that the plan with the fewest pebbles is nearly always worked on.
    pub const GREED: (f64, f64) = (2.0, 40.0);
    pub const STEADY_GREED: (f64, f64) = (30.0, 100.0);
    /// The first price of a run for as few pebbles as can be, and of one that is to hold some.
    pub const LOWERING_PRICES: (f64, f64) = (5.0, 30.0);
    pub const HOLDING_PRICES: (f64, f64) = (0.3, 3.0);
    /// So high that the run ends by caring for pebbles alone.
    pub const LAST_PRICE: f64 = 100.0;
    /// The base of the soft peak at first, less 1.
    pub const FIRST_BASE_LESS_ONE: (f64, f64) = (0.05, 0.6);
    /// The base at the end, where only the top few levels should matter. With sizes, that is the
    /// top part of one pebble.
    pub const LAST_BASE: f64 = 3.0;
    pub const LAST_SIZED_BASE: f64 = 30.0;
    /// In a run for few pebbles, the last base's logarithm is this over their square root.
    pub const SHARPNESS: f64 = 7.0;
    /// Shortening may pass the pebbles that it holds by so many, and by one more in so many.
    pub const SPARE_PEBBLES: Units = 1;
    pub const PEBBLES_PER_SPARE: Units = 50;
    /// It goes back to its best plan after so many steps for each move without a better one.
    pub const ASTRAY_STEPS_PER_WORK: usize = 8;
    /// Its bases are high, so that the few moments with a pebble too many stand out.
    pub const TIGHT_BASES: (f64, f64) = (3.0, 30.0);
    /// Its first price, as a share of the last of a run for few pebbles, and its heat.
    pub const TIGHT_PRICE_SHARES: (f64, f64) = (0.1, 1.0);
    pub const TIGHT_HEAT: (f64, f64) = (1.0, 5.0);
    /// A low base reshapes the whole plan. With fewer steps than this for each move, there is no time
    /// to come back from that, so the bases are high with sizes too.
    pub const STEPS_PER_MOVE_FOR_RESHAPING: usize = 100;
    /// A run for few pebbles is so many times hotter than usual. Where removal is free, much heat
    /// only scatters moves.
    pub const LOWERING_HEAT: (f64, f64) = (1.0, 4.0);
    /// In the reversible game the price sets the scale of the energy. So the heat is what a pebble is
    /// worth in moves, over this.
    pub const MOVES_PER_HEAT: (f64, f64) = (15.0, 100.0);
    /// The odds of each edit while the peak is too high, and while it is low enough: relieve,
    /// split, join, shrink, recolour and shift.
    pub const ODDS_WHILE_HIGH: [u8; 6] = [10, 4, 2, 1, 1, 2];
    pub const ODDS_WHILE_LOW: [u8; 6] = [3, 2, 3, 1, 2, 5];
    /// In units of time. At first one more move is accepted about once in 12, and at last once in 800.
    pub const TEMPERATURES: (f64, f64) = (0.4, 0.15);
    /// In units of the mean cost. With weights, choices differ by far less than a move.
    pub const WEIGHTED_TEMPERATURES: (f64, f64) = (0.3, 0.004);
    /// Heat scatters cheap moves all over a strategy. A run with fewer steps than this for each move
    /// could not gather them again, so it starts cooler.
    pub const STEPS_PER_MOVE_FOR_HEAT: f64 = 500.0;
    /// Outside this range a price could not come back within one run.
    pub const PRICE_RANGE: (f64, f64) = (1e-5, 10.0);
    /// With sizes, a pebble may be worth as little as this share of one move.
    pub const LEAST_SIZED_PRICE: f64 = 1e-4;
    /// What any move costs on top, in mean costs, so that free moves do not pile up.
    pub const MOVE_SURCHARGE: f64 = 0.01;
    /// What a step adds to `spent` apart from its changes, and what an average step adds in all.
    pub const BARE_STEP_WEIGHT: usize = 2;
    pub const STEP_WEIGHT: usize = 6;
    /// Looking at so many nodes takes as long as one change.
    pub const SEEN_PER_CHANGE: usize = 6;
    /// A run looks at the clock, the temperature and the price about so often. With fewer looks the
    /// price would swing. The steps between two stay in the range.
    pub const LOOKS: usize = 400;
    pub const STEPS_PER_LOOK: (usize, usize) = (16, 256);
    /// Over a whole run, the price can change by e to this power.
    pub const PRICE_GAIN: f64 = 40.0;
    /// Edits crowd the timeline, so it is laid out evenly again after about this many steps for each
    /// piece of work, but not sooner than after the least.
    pub const LAYOUT_STEPS_PER_WORK: usize = 4;
    pub const LEAST_LAYOUT_STEPS: usize = 1000;
    /// Writing a plan down takes as long as a step for this many pieces of work.
    pub const WORK_WRITTEN_PER_STEP: usize = 4;
    /// A run that the clock ends has cooled a little before then.
    pub const CLOCK_LEAD: f64 = 1.01;
}

/// Annealing from new plans.
pub mod restarts {
    /// A round must have about so many steps for each node, for a new plan to come to anything.
    pub const LEAST_STEPS_PER_NODE: usize = 60;
    /// The same for plans from checkpoints, which can be a hundred times as long.
    pub const LEAST_TIGHT_STEPS_PER_NODE: usize = 1600;
    /// So many of those race in a turn, and they have so many different leeways.
    pub const TIGHT_ENTRANTS: usize = 4;
    pub const LEEWAYS: usize = 6;
    /// The steps for each node after which two new plans can be told apart.
    pub const TRIAL_STEPS_PER_NODE: usize = 40;
    /// A race starts with 2 to the power of one less than its stages.
    pub const MOST_STAGES: usize = 4;
    /// No race is begun unless the time that is left would do for so many rounds like this one.
    pub const ROUNDS_TO_CATCH_UP: usize = 3;
    /// The levels of cuts in a new reversible plan.
    pub const DEPTHS: (usize, usize) = (5, 7);
    /// The nodes that the first plans recompute to save a checkpoint.
    pub const FIRST_RATE: u32 = 2;
}

/// Following recipes.
pub mod constructions {
    use std::time::Duration;

    /// What one construction takes on average, and what it takes at least.
    pub const EFFORT_PER_NODE: usize = 250;
    pub const TIME_PER_NODE: Duration = Duration::from_nanos(300);
    /// The most in one job.
    pub const MOST_RECIPES: usize = 100;
    /// The choices of how many nodes may be recomputed to save a checkpoint.
    pub const RATES: [u32; 5] = [0, 0, 2, 3, 5];
    /// A cut in two has its width divided by the product of the halves' lengths, to this power.
    pub const UNEVENNESS_POWER: i32 = 2;
    /// Each half has at least the whole length over this.
    pub const LEAST_HALF_DIVISOR: usize = 8;
}

/// The dynamic programs for graphs that are nearly chains.
pub mod tables {
    /// The effort of making the first orders.
    pub const ORDER_EFFORT_PER_NODE: usize = 300;
    /// A finer table can make a coarse one's plan this many times cheaper.
    pub const REFINEMENT: f64 = 1.5;
    /// With sizes, each column has a plan of its own. A curve gets at most so many of them.
    pub const MOST_SIZED_PLANS: usize = 64;
    /// A narrow place parts two sweeps if both get more than this many times as wide. What crosses it is then
    /// held throughout the second.
    pub const PROMINENCE: usize = 8;
    /// One table may take the free memory over this. Any but the coarsest takes at most so many bytes.
    pub const MEMORY_DIVISOR: usize = 8;
    pub const MOST_BYTES: usize = 96 << 20;
    /// Memory is dear too, so a short run does not fill a large table.
    pub const EFFORT_PER_BYTE: usize = 2;
    pub const LEAST_RESOLUTION: usize = 2;
    /// From here on, a finer table seldom gains.
    pub const FINE_RESOLUTION: usize = 32;
    /// What a node of the mean cost is rounded to.
    pub const COST_RESOLUTION: f64 = 16.0;
    /// What a node of the mean size is rounded to at most. It is less where all sizes together would
    /// then come to more than the second.
    pub const SIZE_RESOLUTION: f64 = 8.0;
    pub const ALL_SIZES: f64 = 16_384.0;
    /// Trying a split costs so much effort, and one more for every so many numbers of pebbles.
    pub const SPLIT_EFFORT: usize = 2;
    pub const PEBBLES_PER_EFFORT: usize = 24;
}

/// Relieving a plan's peak by minimum cuts.
pub mod relief {
    /// A cut chooses among at most so many nodes, and so many more for each that is held.
    pub const LEAST_NODES: usize = 2000;
    pub const NODES_PER_CROSSING: usize = 8;
    /// What a value of the mean size may be worth in mean costs, and how often that range is halved.
    pub const PRICE_RANGE: (f64, f64) = (1e-4, 1e4);
    pub const BISECTIONS: usize = 11;
    /// The ranges from which a run's settings are drawn.
    pub const HEADROOM: (f64, f64) = (0.003, 0.1);
    pub const AGEING: (f64, f64) = (0.1, 1.0);
    /// So many settings are tried on one start at most.
    pub const MOST_TRIES: usize = 16;
    /// The effort of finding a plan's peak and of writing the next plan.
    pub const EFFORT_PER_EVENT: usize = 6;
    /// A round must have this much for each node, for a few cuts.
    pub const LEAST_EFFORT_PER_NODE: usize = 200;
}

/// Fitting orders into the pebbles with a slow memory.
pub mod evictions {
    /// What making an order and fitting it take, for each node and each edge.
    pub const EFFORT_PER_EDGE: usize = 100;
    pub const BYTES_PER_EDGE: usize = 100;
    /// The most orders in one job.
    pub const MOST_ORDERS: usize = 100;
    /// All but one in so many orders are made of tiles.
    pub const CYCLE: usize = 4;
    /// A tile's room as a share of the pebbles. One that is a little too large takes few more loads.
    pub const ROOM_SHARES: (f64, f64) = (0.85, 1.4);
    /// The goals that are tried for each step of a tile: in the first tilings, and in the others.
    pub const FIRST_TRIALS: usize = 32;
    /// Where inputs have dozens of parents, it takes so many to find the goal that keeps tiles in line.
    pub const THOROUGH_TRIALS: usize = 256;
    pub const TRIALS: (f64, f64) = (4.0, 128.0);
    pub const MOST_BIAS: f64 = 64.0;
}

/// Growing tiles.
pub mod tiling {
    /// A node with more parents is taken to be held anyway, so that no step looks at them all.
    pub const MOST_PARENTS: usize = 512;
    /// A tile is scheduled again once it is so many times as large.
    pub const CHECK_GROWTH: f64 = 1.15;
    /// An input with one use left counts this much less.
    pub const LAST_USE_DISCOUNT: f64 = 0.25;
    /// A value with more uses left than these is far from being used up.
    pub const FEW_USES: u32 = 8;
}

/// Checkpoints in both memories.
pub mod two_levels {
    /// A table's time grows with the square of its stages, times the slots on the disk.
    pub const MOST_STAGES: usize = 2560;
    /// How often the room for states is lowered to meet the pebbles.
    pub const MOST_TRIES: usize = 5;
}

/// Keeping a few nodes.
pub mod memo {
    /// The effort of counting the savings, for each node and edge, and of writing a plan.
    pub const EFFORT_PER_EDGE: usize = 1;
    pub const EFFORT_PER_MOVE: usize = 5;
}

/// Guessing half of a row.
pub mod guesses {
    /// A whole cone is laid out between two looks at the clock.
    pub const MOST_NODES: usize = 1 << 16;
    /// The effort of laying out or playing one node of a top, and of looking up one task.
    pub const NODE_EFFORT: usize = 6;
    pub const TASK_EFFORT: usize = 2;
}

/// The exact search.
pub mod search {
    /// With sizes, no budget is tried that is nearer to the lower bound than the gap over 2 to this
    /// power.
    pub const MOST_HALVINGS: u32 = 10;
    /// A batch's successors should fill about this many bytes: enough to share out, and few enough to
    /// stay in cache.
    pub const BATCH_BYTES: usize = 2 << 20;
    /// A batch's successors take at most the free memory over this.
    pub const MEMORY_DIVISOR: usize = 16;
    /// A batch is at most the states expanded so far over this. Small batches at first let the search
    /// dive for a goal before it spreads out.
    pub const GROWTH_DIVISOR: usize = 32;
    pub const CHUNKS: usize = 8;
    /// Fewer successors than these are not worth handing to another thread.
    pub const SMALLEST_CHUNK: usize = 1024;
    /// In the units of [`Budget::effort`]: a round, and expanding a state as against storing one.
    pub const ROUND_EFFORT: usize = 200;
    pub const EXPANSION_WEIGHT: usize = 8;
    /// What adding up weights adds for each state.
    pub const WEIGHING_EFFORT: usize = 16;
    /// Finding a target's cone takes a unit of effort for this many nodes.
    pub const NODES_PER_EFFORT: usize = 8;
    /// Most cones are settled within this effort, which is before more threads would pay.
    pub const SOLO_EFFORT: usize = 500_000;
    /// The effort between two looks at the budget.
    pub const EFFORT_PER_LOOK: usize = 1 << 14;
    /// Each thread remembers this much of the memo for itself: about half of a core's own cache.
    pub const RECENT_BYTES: usize = 1 << 18;
}

/// The search over all real amounts.
pub mod regions {
    /// The share of the time that the answer in halves may take first.
    pub const HALVES_SHARE: f64 = 0.5;
    /// Where a plain fraction is sought, in tenths of the way from the lower bound to the upper.
    pub const PROBE_RANGE: [u128; 2] = [5, 9];
    /// It is decided before the upper bound itself if its denominator is so many times smaller.
    pub const PLAINER: u128 = 4;
    /// A precision that is too low grows by 1, and by itself over this.
    pub const PRECISION_DIVISOR: i64 = 3;
}

/// The annealer's edits.
pub mod edits {
    /// The nodes that are drawn in the hope of one that is pebbled at a given moment.
    pub const NODES_DRAWN: usize = 64;
    /// One piece of a split in this many does not wait.
    pub const HASTY_ODDS: u8 = 4;
    /// The changes that a repair may make. One edit in 4 gets twice as many, one in 16 four times, and
    /// so on.
    pub const USUAL_CHANGES: usize = 20;
    pub const MOST_DOUBLINGS: u32 = 5;
    /// An edit with this many times the changes that a repair may make counts as long.
    pub const LONG_EDIT: usize = 8;
    /// One new use in this many is covered by work that waits, and one fresh span in this many is white.
    pub const WAITING_ODDS: u8 = 4;
    pub const WHITE_ODDS: u8 = 4;
    /// With a slow memory, one new span in so many is loaded, if it may be placed too.
    pub const LOAD_ODDS: u8 = 2;
    pub const EVENTS_PER_BUCKET: usize = 6;
}

/// The search over single checkpoints.
pub mod checkpoints {
    /// What lies below a checkpoint is done twice, so it is best a little smaller than the rest. On
    /// complete trees the ratio is about 42 to 58.
    pub const BELOW_WEIGHT: usize = 135;
    pub const REST_WEIGHT: usize = 100;
    /// Ranking a cone's checkpoints takes time and memory that grow with the square of its size.
    pub const MOST_NODES: usize = 1 << 12;
    /// The memo may take the free memory over this, and at most so many bytes.
    pub const MEMORY_DIVISOR: usize = 16;
    pub const MOST_BYTES: usize = 32 << 20;
    /// The search is not judged before it has come to this leeway.
    pub const FAIR_LEEWAY: usize = 1;
    /// More leeway can make a strategy this many times shorter.
    pub const SHORTENING: usize = 16;
    /// The effort of making a cone, for each of its nodes, and that of a look-up.
    pub const NODE_EFFORT: usize = 6;
    pub const LOOKUP_EFFORT: usize = 4;
}

/// Finding symmetries.
pub mod symmetry {
    /// More generators than this slow each configuration down by more than they save.
    pub const MOST_GENERATORS: usize = 256;
    /// How many nodes of its colour each node is tried against.
    pub const TWINS_TRIED: usize = 4;
    /// Bounds the effort of finding generators, in nodes and edges visited.
    pub const EFFORT: usize = 400_000;
}

/// Lower bounds from single moments.
pub mod moments {
    use pebbling_model::graph::Units;

    /// A network has at most so many vertices, and so many more for each value that crosses the moment.
    pub const LEAST_VERTICES: usize = 5000;
    pub const VERTICES_PER_CROSSING: usize = 8;
    /// A moment is the most promising of so many that are drawn.
    pub const TOURNAMENT: usize = 4;
    /// One draw in so many is near the best moment: within so many places, or some doublings of that.
    pub const NEAR_ODDS: u8 = 2;
    pub const NEAR_PLACES: usize = 4;
    /// Nodes count as standing on the same leaves if so many hashes agree.
    pub const FINGERPRINTS: usize = 8;
    pub const BATCH_PER_THREAD: usize = 2;
    /// A moment is left out if it adds less than the gain so far over this.
    pub const NEGLIGIBLE_DIVISOR: Units = 2000;
}

/// Lower bounds from windows.
pub mod windows {
    /// A window's nodes: at first, at least, and at most.
    pub const FIRST_SIZE: usize = 24;
    pub const LEAST_SIZE: usize = 16;
    pub const MOST_SIZE: usize = 1000;
    /// A window grows and shrinks by its size over these. Growing is the slower, since a window that is
    /// too hard wastes its whole turn.
    pub const GROWTH_DIVISOR: usize = 8;
    pub const SHRINKING_DIVISOR: usize = 5;
    /// One window in this many has a target as its root, since targets have the most below them.
    pub const TARGET_ODDS: u8 = 4;
    /// A turn is enough for this many windows that are too hard.
    pub const TRIES: usize = 6;
    /// The effort of setting up a search, for each node of its window.
    pub const SETUP_EFFORT: usize = 1000;
}
