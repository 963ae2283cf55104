//! Raising the lower bound on states, as an implicit hitting set problem.
//!
//! The case analysis gives the cheapest counts that no refuted block rules out. Blocks with those
//! counts are then tried until the SAT solver refutes one, and the analysis runs again.

mod candidates;
mod pattern;
mod proved;
mod sat;
#[cfg(test)]
mod tests;
mod trial;

pub(super) use proved::Proved;
pub(super) use trial::Trial;

use candidates::Table;
use hashbrown::HashMap;
use pattern::{Pattern, SpanningTree};
use pebbling_checker::state_bound::{Block, Case, Class, encode};
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::internal::*;
use pebbling_model::limits;
use proved::Lemma;
use sat::Answer;
use std::borrow::Cow;
use std::collections::BTreeSet;
use trial::Tried;

/// The analysis starts on this many nodes, and doubles them while it is quick. So a large graph has
/// a good bound early.
const FIRST_FREE: usize = 64;
/// The conflicts for a block at first and at most. They double each time that it is left open.
const FIRST_CONFLICTS: usize = 2000;
const MOST_CONFLICTS: usize = 1 << 22;
/// A pair serves in many places, and so is worth this many times the conflicts.
const PAIR_FACTOR: usize = 16;
/// Random tables are many, and seldom the hardest, so their price is this many times as high.
const RANDOM_TABLE_FACTOR: f64 = 256.0;
/// Random tables are given up after so many blocks in a row have gained nothing.
const MOST_FAILURES: usize = 128;
/// The search is given up after so many draws in a row have found no block to try.
const MOST_EMPTY_DRAWS: usize = 8;
/// A random block has up to this many variables, and up to this weight.
const MOST_VARIABLES: usize = 7;
const MOST_RANDOM_WEIGHT: f64 = 400_000.0;
/// The cheapest few of so many random blocks are tried at once.
const DRAWS: usize = 256;
const BLOCKS_PER_THREAD: usize = 2;
/// The undecided blocks that are kept for a larger machine.
const MOST_OPEN: usize = 16;

pub(super) struct Prover<'a> {
    class: &'a Class,
    pub proved: Proved,
    /// Blocks that would rule out the cheapest case, and that the solver did not decide.
    open: Vec<(Pattern, Block)>,
    most_free: usize,
    cheapest: Case,
    /// The conflicts that each pattern has been given in vain.
    tried: HashMap<Pattern, usize>,
    failures: usize,
    empty_draws: usize,
    random: fastrand::Rng,
}

/// A pattern, and the conflicts that it would get.
#[derive(Clone)]
struct Attempt {
    pattern: Pattern,
    conflicts: usize,
    /// The cheapest go first. A light block is both quicker for each conflict, and likelier to be
    /// decided, so its weight counts twice.
    price: f64,
}

enum Outcome {
    Satisfiable,
    Refuted(Lemma),
    Open(Block),
}

impl<'a> Prover<'a> {
    pub fn new(class: &'a Class, seed: u64) -> Self {
        Self {
            class,
            proved: Proved::new(class),
            open: Vec::new(),
            most_free: FIRST_FREE,
            cheapest: Case::first(class),
            tried: HashMap::new(),
            failures: 0,
            empty_draws: 0,
            random: fastrand::Rng::with_seed(seed),
        }
    }

    pub fn open_blocks(&self) -> Vec<Block> {
        self.open.iter().map(|(_, block)| block.clone()).collect()
    }

    pub fn has_given_up(&self) -> bool {
        self.empty_draws >= MOST_EMPTY_DRAWS
    }

    /// Works for about this much effort on each thread, or until the bound is `ceiling`.
    pub fn round(&mut self, effort: usize, ceiling: usize, budget: &Budget) -> Result<(), Stop> {
        let meter = budget.effort(effort * budget.thread_count());
        while self.proved.states() < ceiling && !self.has_given_up() && meter.effort_left() > 0 {
            budget.check()?;
            let tree = SpanningTree::new(&self.class.problem, self.most_free);
            let pairs = self.pairs(&tree);
            let mut batch = pairs.clone();
            batch.retain(|pair| !self.tried.contains_key(&pair.pattern));
            if batch.is_empty() && self.most_free < self.class.problem.dag().len() {
                self.most_free *= 2;
                self.analyse(ceiling, &meter, budget)?;
                continue;
            }
            if batch.is_empty() {
                batch = [pairs, self.random_attempts(&tree, &meter)].concat();
                batch.sort_by(|a, b| a.price.total_cmp(&b.price));
            }
            batch.truncate(BLOCKS_PER_THREAD * (budget.thread_count() + budget.worker_count()));
            let outcomes = self.try_all(&tree, &batch, &meter, budget);
            let lemmas = self.proved.lemmas.len();
            self.failures += batch.len();
            self.empty_draws = if batch.is_empty() {
                self.empty_draws + 1
            } else {
                0
            };
            for (attempt, outcome) in batch.into_iter().zip(outcomes) {
                if let Some(outcome) = outcome {
                    self.record(attempt.pattern, attempt.conflicts, outcome);
                }
            }
            if self.proved.lemmas.len() > lemmas {
                self.analyse(ceiling, &meter, budget)?;
            }
        }
        Ok(())
    }

    fn record(&mut self, pattern: Pattern, conflicts: usize, outcome: Outcome) {
        self.open.retain(|(other, _)| *other != pattern);
        match outcome {
            Outcome::Satisfiable => drop(self.tried.insert(pattern, usize::MAX)),
            Outcome::Refuted(lemma) => {
                self.tried.insert(pattern, usize::MAX);
                if self.proved.blocks().all(|block| *block != lemma.block) {
                    self.proved.lemmas.push(lemma);
                }
            }
            Outcome::Open(block) => {
                self.tried.insert(pattern.clone(), conflicts);
                if self.open.len() < MOST_OPEN {
                    self.open.push((pattern, block));
                }
            }
        }
    }

    fn analyse(&mut self, ceiling: usize, meter: &Budget, budget: &Budget) -> Result<(), Stop> {
        if let Some(case) = self
            .proved
            .analyse(self.most_free, ceiling, meter, budget)?
        {
            self.cheapest = case;
        }
        self.failures = 0;
        self.open.clear();
        Ok(())
    }

    /// `None` if the pattern is too heavy, or has had its chance.
    fn attempt(
        &self,
        pattern: Pattern,
        first_conflicts: usize,
        most_weight: f64,
    ) -> Option<Attempt> {
        let weight = pattern.weight(self.class);
        let conflicts = self
            .tried
            .get(&pattern)
            .map_or(first_conflicts, |given| given.saturating_mul(2));
        (weight <= most_weight && conflicts <= MOST_CONFLICTS).then(|| Attempt {
            pattern,
            conflicts,
            price: weight * weight * (conflicts / first_conflicts) as f64,
        })
    }

    /// The pairs of counts that occur in different subtrees.
    fn pairs(&mut self, tree: &SpanningTree) -> Vec<Attempt> {
        let k = self.class.problem.k();
        let counts: BTreeSet<usize> = self.cheapest.counts.iter().map(|it| *it.start()).collect();
        let mut pairs: Vec<Attempt> = Vec::new();
        for table in [Table::Equality, Table::Sum] {
            for &low in &counts {
                for &high in counts.range(low..) {
                    let pair = candidates::pair([low, high], table, k, &mut self.random);
                    if pairs.iter().all(|other| other.pattern != pair)
                        && tree.place(&pair, &self.cheapest).is_some()
                    {
                        let conflicts = FIRST_CONFLICTS * PAIR_FACTOR;
                        pairs.extend(self.attempt(pair, conflicts, limits::BLOCK_WEIGHT as f64));
                    }
                }
            }
        }
        pairs
    }

    fn random_attempts(&mut self, tree: &SpanningTree, meter: &Budget) -> Vec<Attempt> {
        meter.spend(DRAWS * tree.post_order.len());
        let k = self.class.problem.k();
        let mut attempts: Vec<Attempt> = Vec::new();
        let is_tree = self.class.problem.dag().tree_root().is_some();
        let mut tables = vec![Table::Equality, Table::Sum];
        if self.failures < MOST_FAILURES {
            tables.push(Table::Random);
        }
        for table in tables.into_iter().cycle().take(DRAWS) {
            let size = self.random.usize(3..=MOST_VARIABLES);
            let mut pattern =
                candidates::random(tree, &self.cheapest, size, table, k, &mut self.random);
            if is_tree && self.random.bool() {
                candidates::widen(&mut pattern, &mut self.random);
            }
            if attempts.iter().all(|other| other.pattern != pattern)
                && let Some(mut attempt) =
                    self.attempt(pattern, FIRST_CONFLICTS, MOST_RANDOM_WEIGHT)
                && tree.place(&attempt.pattern, &self.cheapest).is_some()
            {
                if table == Table::Random {
                    attempt.price *= RANDOM_TABLE_FACTOR;
                }
                attempts.push(attempt);
            }
        }
        attempts
    }

    /// Our own threads get the cheapest attempts, and the workers the rest. An outcome is missing if
    /// the budget ended first.
    fn try_all(
        &self,
        tree: &SpanningTree,
        batch: &[Attempt],
        meter: &Budget,
        budget: &Budget,
    ) -> Vec<Option<Outcome>> {
        let trials = batch.iter().map(|it| self.trial(it)).collect();
        let own = BLOCKS_PER_THREAD * budget.thread_count();
        let results = budget.spread(self.class, trials, own);
        for tried in results.iter().take(own).flatten() {
            meter.spend(tried.effort);
        }
        budget.map(batch.iter().zip(results).collect(), |(attempt, tried)| {
            self.outcome(tree, &attempt.pattern, tried?, budget)
        })
    }

    fn trial(&self, attempt: &Attempt) -> Trial<'_> {
        let mut hopeless = Vec::new();
        for (pattern, &given) in &self.tried {
            if given >= attempt.conflicts && pattern.differs_only_in_counts(&attempt.pattern) {
                hopeless.push(pattern.clone());
            }
        }
        Trial {
            most_free: self.most_free,
            case: Cow::Borrowed(&self.cheapest),
            pattern: attempt.pattern.clone(),
            conflicts: attempt.conflicts,
            hopeless,
        }
    }

    /// A refutation counts only once it is checked here, against a block that is built here.
    fn outcome(
        &self,
        tree: &SpanningTree,
        asked: &Pattern,
        tried: Tried,
        budget: &Budget,
    ) -> Option<Outcome> {
        let block = |pattern| tree.block(self.class, pattern, &self.cheapest);
        match tried.answer {
            Answer::Satisfiable => return Some(Outcome::Satisfiable),
            Answer::Refuted(derivation) => {
                if tried.pattern.differs_only_in_counts(asked)
                    && let Some(block) = block(&tried.pattern)
                    && let Some(refutation) =
                        derivation.checked(&encode(self.class, &block), budget)
                {
                    return Some(Outcome::Refuted(Lemma {
                        pattern: tried.pattern,
                        block,
                        refutation,
                    }));
                }
            }
            Answer::Open => {}
        }
        block(asked).map(Outcome::Open)
    }
}
