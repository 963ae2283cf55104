//! Black-white strategies that halve a graph's width, by dynamic programming.
//!
//! To reach a node, take a row below it. Pebble the row's first half node by node, reach its middle
//! node, and *guess* the rest. Then play the top, and confirm the guesses one by one. No more than
//! half of the row is held while any node of it is worked on, so a row of 2m + 1 nodes costs m
//! pebbles. Rows of three give the ⌈h/2⌉ + 1 of Theorem 2.7, and wider ones are far faster.

mod copies;
mod top;

use super::curve::Curve;
use crate::plan::Plan;
use crate::tuning::guesses::{NODE_EFFORT, TASK_EFFORT};
use copies::Copies;
use hashbrown::HashMap;
use pebbling_model::budget::{Budget, Claim, Stop, Ticker, with_stack};
use pebbling_model::game::{Ending, Op, Rules};
use pebbling_model::graph::Dag;
use pebbling_model::internal::*;
use std::rc::Rc;
use top::{Play, Top};

/// What an entry of the memo takes, and a row apart from its nodes.
const TASK_BYTES: usize = 192;
const ROW_BYTES: usize = 256;

/// To work on a node, and then confirm the white that this leaves.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Task {
    node: usize,
    /// The pebbles up to and including that work, and those that are free afterwards.
    before: usize,
    after: usize,
}

/// The best way found to do a task.
#[derive(Clone, Copy)]
struct Choice {
    depth: usize,
    play: Play,
    time: usize,
    /// The white pebbles that are left after the work on the node.
    debts: usize,
}

/// A row below some node, with what its top takes.
struct Row {
    depth: usize,
    nodes: Vec<usize>,
    time: usize,
    /// The plays whose middle is near the row's, each with its pebbles.
    plays: Vec<(Play, usize)>,
}

impl Row {
    /// The tasks for the row's nodes, in their order. `None` if the pebbles run out.
    fn tasks(nodes: &[usize], middle: usize, task: Task) -> impl Iterator<Item = Option<Task>> {
        let guessed = nodes.len().saturating_sub(middle + 1);
        nodes.iter().enumerate().map(move |(index, &node)| {
            let (before, after) = if index < middle {
                let free = task.before.checked_sub(index)?;
                (free, free.checked_sub(1)?)
            } else if index == middle {
                (
                    task.before.checked_sub(middle)?,
                    task.after.checked_sub(guessed)?,
                )
            } else {
                let free = task.after.checked_sub(nodes.len() - 1 - index)?;
                (free.checked_sub(1)?, free)
            };
            Some(Task {
                node,
                before,
                after,
            })
        })
    }
}

pub(crate) struct Guesses<'a> {
    /// Numbered in an order that keeps few nodes waiting.
    dag: &'a Dag,
    rules: Rules,
    heights: Vec<usize>,
    most_time: usize,
    /// The model for each shape of cone, and for each node.
    shapes: HashMap<u64, usize>,
    models: Vec<Option<usize>>,
    /// By root and depth. At the root's height the top is its whole cone.
    rows: HashMap<(usize, usize), Rc<Row>>,
    choices: HashMap<Task, Option<Choice>>,
    memory: Claim,
    ticker: Ticker,
}

impl<'a> Guesses<'a> {
    pub fn new(dag: &'a Dag, rules: Rules, most_time: usize, budget: &Budget) -> Self {
        Self {
            dag,
            rules,
            heights: dag.heights(),
            most_time,
            shapes: HashMap::new(),
            models: vec![None; dag.len()],
            rows: HashMap::new(),
            choices: HashMap::new(),
            memory: budget.claim(),
            ticker: Ticker::default(),
        }
    }

    /// Works out the strategies from `pebbles` down, until there is none within the cap on time.
    pub fn search(&mut self, pebbles: usize, budget: &Budget) -> Result<(), Stop> {
        for pebbles in (1..=pebbles).rev() {
            for task in self.targets(pebbles) {
                let Some(task) = task else { return Ok(()) };
                if self.choose(task, budget)?.is_none() {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// The first node that was met whose cone has the same edges in the same order. If two cones
    /// only share their hash, the plan is still legal, and is counted for what it is.
    fn model(&mut self, node: usize, budget: &Budget) -> Result<usize, Stop> {
        if let Some(model) = self.models[node] {
            return Ok(model);
        }
        let cone = Top::new(self.dag, &self.heights, node, self.heights[node]);
        self.spend(2 * NODE_EFFORT * cone.len(), budget)?;
        let model = *self.shapes.entry(cone.shape(self.dag)).or_insert(node);
        self.models[node] = Some(model);
        Ok(model)
    }

    /// The task for each target in turn.
    fn targets(&self, pebbles: usize) -> impl Iterator<Item = Option<Task>> + use<'a> {
        let ending = self.rules.ending();
        let task = move |(index, &node): (usize, &usize)| {
            let (before, after) = match ending {
                Ending::Keep => (pebbles.checked_sub(index)?, pebbles.checked_sub(index + 1)?),
                Ending::Visit => (pebbles, pebbles),
            };
            Some(Task {
                node,
                before,
                after,
            })
        };
        self.dag.targets().iter().enumerate().map(task)
    }

    fn spend(&mut self, effort: usize, budget: &Budget) -> Result<(), Stop> {
        budget.spend(effort);
        self.ticker.tick(effort, budget)
    }

    fn row(&mut self, root: usize, depth: usize, budget: &Budget) -> Result<Rc<Row>, Stop> {
        if let Some(row) = self.rows.get(&(root, depth)) {
            return Ok(row.clone());
        }
        let top = Top::new(self.dag, &self.heights, root, depth);
        let width = top.row.len();
        let mut plays = Vec::new();
        for middle in (width / 2).saturating_sub(1)..=(width / 2 + 1).min(width.saturating_sub(1)) {
            let has_guesses = middle + 1 < width;
            let play = |guesses_high| Play {
                middle,
                guesses_high,
            };
            let options = [Some(play(false)), has_guesses.then(|| play(true))];
            let priced = |play| (play, top.pebbles(self.dag, self.rules, &self.heights, play));
            let cheapest = options.into_iter().flatten().map(priced);
            plays.extend(cheapest.min_by_key(|&(_, pebbles)| pebbles));
        }
        self.spend(NODE_EFFORT * top.len() * (1 + 2 * plays.len()), budget)?;
        self.memory.grow(ROW_BYTES + size_of_val(&top.row[..]))?;
        let row = Rc::new(Row {
            depth,
            time: top.len(),
            nodes: top.row,
            plays,
        });
        self.rows.insert((root, depth), row.clone());
        Ok(row)
    }

    fn choose(&mut self, task: Task, budget: &Budget) -> Result<Option<Choice>, Stop> {
        let node = self.model(task.node, budget)?;
        let task = Task { node, ..task };
        if let Some(&choice) = self.choices.get(&task) {
            return Ok(choice);
        }
        // Nothing is faster than one pass over the whole cone.
        let height = self.heights[task.node];
        let whole = self.row(task.node, height, budget)?;
        let mut best = self.try_row(task, &whole, budget)?;
        if best.is_none() {
            for depth in 1..height {
                let row = self.row(task.node, depth, budget)?;
                // Lower rows are seldom narrower again.
                if row.nodes.len() > task.before {
                    break;
                }
                let choice = with_stack(|| self.try_row(task, &row, budget))?;
                best = best.into_iter().chain(choice).min_by_key(|it| it.time);
            }
        }
        self.memory.grow(TASK_BYTES)?;
        self.choices.insert(task, best);
        Ok(best)
    }

    fn try_row(&mut self, task: Task, row: &Row, budget: &Budget) -> Result<Option<Choice>, Stop> {
        let mut best: Option<Choice> = None;
        'plays: for &(play, pebbles) in &row.plays {
            let guessed = row.nodes.len().saturating_sub(play.middle + 1);
            // The middle node's own task is kept balanced, or there would be many more tasks.
            let imbalance = (task.before + guessed).abs_diff(task.after + play.middle);
            if pebbles > task.before || imbalance > 1 && !row.nodes.is_empty() {
                continue;
            }
            self.spend(TASK_EFFORT * (1 + row.nodes.len()), budget)?;
            let mut time = row.time;
            let mut debts = 0;
            for (index, part) in Row::tasks(&row.nodes, play.middle, task).enumerate() {
                let Some(part) = part else { continue 'plays };
                let Some(choice) = self.choose(part, budget)? else {
                    continue 'plays;
                };
                time += choice.time;
                if index == play.middle {
                    debts = choice.debts;
                }
            }
            let is_faster = time <= self.most_time && best.is_none_or(|best| time < best.time);
            if is_faster && debts + pebbles <= task.before {
                best = Some(Choice {
                    depth: row.depth,
                    play,
                    time,
                    debts: debts + guessed,
                });
            }
        }
        Ok(best)
    }

    fn chosen(&self, task: Option<Task>) -> Option<Choice> {
        let node = self.models[task?.node]?;
        *self.choices.get(&Task { node, ..task? })?
    }

    /// Works with `op` on `node`, whose cone has the shape of the task's. Gives the guesses that are
    /// left, in the order to confirm them.
    fn reach(
        &self,
        node: usize,
        task: Task,
        op: Op,
        copies: &mut Copies,
    ) -> Option<Vec<(usize, Task)>> {
        let Choice { depth, play, .. } = self.chosen(Some(task))?;
        let top = Top::new(self.dag, &self.heights, node, depth);
        let model_row = &self.rows[&(self.models[task.node]?, depth)].nodes;
        if model_row.len() != top.row.len() {
            return None;
        }
        let mut debts = Vec::new();
        for (index, part) in Row::tasks(model_row, play.middle, task).enumerate() {
            let node = top.row[index];
            let part = part?;
            if index > play.middle {
                debts.push((node, part));
            } else {
                self.pay(debts, copies)?;
                debts = with_stack(|| self.reach(node, part, Op::Place, copies))?;
            }
        }
        for event in top.events(self.dag, &self.heights, play, op) {
            copies.play(event);
        }
        Some(debts)
    }

    fn pay(&self, debts: Vec<(usize, Task)>, copies: &mut Copies) -> Option<()> {
        for (node, task) in debts {
            with_stack(|| self.pay(self.reach(node, task, Op::Confirm, copies)?, copies))?;
        }
        Some(())
    }
}

impl Curve for Guesses<'_> {
    fn time(&self, pebbles: usize) -> Option<usize> {
        let time = |task| Some(self.chosen(task)?.time);
        self.targets(pebbles).map(time).sum()
    }

    fn plan(&self, pebbles: usize, _: &Budget) -> Option<Plan> {
        let mut copies = Copies::new(self.dag.len());
        for task in self.targets(pebbles) {
            let debts = self.reach(task?.node, task?, Op::Place, &mut copies)?;
            if self.rules.ending() == Ending::Visit {
                copies.play((task?.node as u32, Op::Remove));
            }
            self.pay(debts, &mut copies)?;
        }
        Some(Plan::new(self.dag, self.rules, copies.events))
    }
}
