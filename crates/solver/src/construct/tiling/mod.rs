//! An order that does the graph tile by tile, so that a value which is loaded serves many nodes.
//!
//! The graph is cut into *bands* of some levels each, which are done from the bottom up. A band's
//! *goals* are its nodes without a parent in it. A *tile* is some goals with all that they still need,
//! and its *inputs* are the finished nodes that it reads. A tile grows by the goal that brings the
//! most nodes for its new inputs, for as long as it can be done without evicting anything.
//!
//! On a product of matrices this gives the textbook's square blocks, and on a butterfly its passes.

mod schedule;
mod tile;

use crate::tuning::tiling::CHECK_GROWTH;
use fastrand::Rng;
use pebbling_model::budget::{Budget, Stop, Ticker};
use pebbling_model::game::Rules;
use pebbling_model::graph::{Dag, Units};
use schedule::Scheduler;
use serde::{Deserialize, Serialize};
use tile::Tile;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Tiling {
    /// The levels of a band.
    pub height: usize,
    /// Whether a node's level is as high as can be, and not as low.
    pub is_late: bool,
    /// What a tile may hold at once.
    pub room: Units,
    /// How many goals are tried each time that a tile grows.
    pub trials: usize,
}

impl Tiling {
    /// The leaves are left out.
    pub fn order(
        self,
        dag: &Dag,
        rules: Rules,
        random: &mut Rng,
        budget: &Budget,
    ) -> Result<Vec<usize>, Stop> {
        let bands = self.bands(dag);
        let mut tile = Tile::new(dag, &bands);
        let mut goals = Vec::from_iter(dag.nodes().filter(|&node| tile.is_goal(node)));
        goals.sort_by_key(|&goal| bands[goal]);
        let mut tiler = Tiler {
            tiling: self,
            scheduler: Scheduler::new(dag, rules),
            ticker: Ticker::default(),
            random,
            budget,
        };
        let mut order = Vec::new();
        for goal in goals {
            // The next tile starts beside the last if it can, so that they may share what is held.
            let mut first = Some(goal);
            while let Some(goal) = first.filter(|&it| !tile.is_finished(it)) {
                order.extend(tiler.grow(&mut tile, goal)?);
                first = tiler.best_goal(&mut tile)?;
                tile.finish();
            }
        }
        Ok(order)
    }

    fn bands(self, dag: &Dag) -> Vec<usize> {
        let mut levels = dag.heights();
        if self.is_late {
            let top = levels.iter().copied().max().unwrap_or(0);
            for node in dag.nodes().rev() {
                let below_parents = dag.parents(node).iter().map(|&parent| levels[parent] - 1);
                levels[node] = below_parents.min().unwrap_or(top);
            }
        }
        // The leaves have the level 1, and are in no band.
        let band = |level: usize| level.saturating_sub(2) / self.height;
        levels.into_iter().map(band).collect()
    }
}

struct Tiler<'a> {
    tiling: Tiling,
    scheduler: Scheduler<'a>,
    ticker: Ticker,
    random: &'a mut Rng,
    budget: &'a Budget,
}

impl Tiler<'_> {
    /// Makes an empty tile as large as fits, and gives its order.
    fn grow(&mut self, tile: &mut Tile, first: usize) -> Result<Vec<usize>, Stop> {
        tile.add(first);
        let (mut order, mut peak) = self.schedule(tile)?;
        let mut fitting = tile.mark();
        while peak <= self.tiling.room {
            // Scheduling after each goal would take quadratic time.
            let enough = (order.len() as f64 * CHECK_GROWTH) as usize;
            while tile.nodes().len() <= enough
                && let Some(goal) = self.best_goal(tile)?
            {
                tile.add(goal);
            }
            if tile.nodes().len() == order.len() {
                break;
            }
            let longer;
            (longer, peak) = self.schedule(tile)?;
            if peak <= self.tiling.room {
                order = longer;
                fitting = tile.mark();
            }
        }
        tile.go_back(fitting);
        Ok(order)
    }

    fn schedule(&mut self, tile: &Tile) -> Result<(Vec<usize>, Units), Stop> {
        let scheduled = self.scheduler.run(tile.nodes());
        let effort = std::mem::take(&mut self.scheduler.effort);
        self.ticker.tick(effort, self.budget)?;
        Ok(scheduled)
    }

    /// The best of some goals that share an input with the tile.
    fn best_goal(&mut self, tile: &mut Tile) -> Result<Option<usize>, Stop> {
        let drawn = (0..self.tiling.trials).filter_map(|_| tile.neighbouring_goal(self.random));
        let mut goals = Vec::from_iter(drawn);
        goals.sort_unstable();
        goals.dedup();
        let worths = goals.into_iter().map(|goal| (tile.worth(goal), goal));
        let best = worths.min_by(|a, b| b.0.total_cmp(&a.0));
        self.ticker
            .tick(std::mem::take(&mut tile.effort), self.budget)?;
        Ok(best.map(|(_, goal)| goal))
    }
}
