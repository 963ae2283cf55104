//! The blocks that are refuted, and the bound that they give, with its certificate.

use super::pattern::{Pattern, Placement, SpanningTree};
use super::sat::Refutation;
use pebbling_checker::certificate::FORMAT;
use pebbling_checker::state_bound::{Block, Case, Class, Restriction, Theorem};
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::internal::*;
use pebbling_model::text::joined;
use std::io::{self, Write};

/// In the units of [`Budget::effort`], for each lemma and node.
const PLACING_EFFORT: usize = 8;

pub(super) struct Lemma {
    pub pattern: Pattern,
    pub block: Block,
    pub refutation: Refutation,
}

/// A lower bound only ever comes from a case analysis that has run to its end, or from a theorem.
pub(in crate::synthesize) struct Proved {
    pub class: Class,
    pub(super) lemmas: Vec<Lemma>,
    theorem: Option<(usize, Theorem)>,
    analysed: Analysis,
}

/// With the first so many lemmas, on so many nodes, every case has at least so many states.
#[derive(Clone, Copy)]
struct Analysis {
    lemmas: usize,
    most_free: usize,
    states: usize,
}

impl Proved {
    pub fn new(class: &Class) -> Self {
        let bounds = Theorem::ALL
            .iter()
            .filter_map(|&it| Some((it.bound(class)?, it)));
        Self {
            class: class.clone(),
            lemmas: Vec::new(),
            theorem: bounds.max(),
            analysed: Analysis {
                lemmas: 0,
                most_free: 0,
                states: Case::first(class).states,
            },
        }
    }

    fn better_theorem(&self) -> Option<(usize, Theorem)> {
        self.theorem
            .filter(|&(states, _)| states > self.analysed.states)
    }

    pub fn states(&self) -> usize {
        self.better_theorem()
            .map_or(self.analysed.states, |(states, _)| states)
    }

    pub fn proof(&self) -> &'static str {
        match self.better_theorem() {
            Some((_, theorem)) => theorem.name(),
            None if self.analysed.lemmas == 0 => "variable count",
            None => "refuted blocks",
        }
    }

    /// Raises the bound to the cheapest case that no lemma splits, and gives that case, unless it
    /// has `ceiling` states or more.
    pub(super) fn analyse(
        &mut self,
        most_free: usize,
        ceiling: usize,
        meter: &Budget,
        budget: &Budget,
    ) -> Result<Option<Case>, Stop> {
        let mut analysis = Analysis {
            lemmas: self.lemmas.len(),
            most_free,
            states: ceiling,
        };
        let effort = PLACING_EFFORT * self.lemmas.len() * self.class.problem.dag().len();
        let cheapest = self.explore(analysis, |_, _| {
            meter.spend(effort);
            budget.check()
        })?;
        analysis.states = cheapest.as_ref().map_or(ceiling, |case| case.states);
        if analysis.states > self.analysed.states {
            self.analysed = analysis;
        }
        Ok(cheapest)
    }

    /// Branch and bound below the analysis's states. `visit` gets each split, with its lemma's
    /// number.
    fn explore<E>(
        &self,
        analysis: Analysis,
        mut visit: impl FnMut(usize, &Restriction) -> Result<(), E>,
    ) -> Result<Option<Case>, E> {
        let tree = SpanningTree::new(&self.class.problem, analysis.most_free);
        let (mut cases, mut ceiling, mut cheapest) =
            (vec![Case::first(&self.class)], analysis.states, None);
        while let Some(case) = cases.pop() {
            if case.states >= ceiling {
                continue;
            }
            let Some((number, placement)) =
                best_split(&self.lemmas[..analysis.lemmas], &tree, &case)
            else {
                ceiling = case.states;
                cheapest = Some(case);
                continue;
            };
            let restriction = tree.restriction(&self.lemmas[number].pattern, &placement);
            assert!(
                Block::new(&self.class, &restriction) == self.lemmas[number].block,
                "a pattern means the same wherever it is placed"
            );
            visit(number, &restriction)?;
            cases.extend(case.split(&self.class, &restriction.free));
        }
        Ok(cheapest)
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let problem = &self.class.problem;
        writeln!(out, "{FORMAT}\nclaim states {}", self.states())?;
        if !self.class.restrictions.is_empty() {
            writeln!(out, "require {}", joined(&self.class.restrictions, " "))?;
        }
        if let Some((_, theorem)) = self.better_theorem() {
            return writeln!(out, "proof states by {theorem}");
        }
        writeln!(out, "proof states by blocks")?;
        for node in problem.dag().nodes().filter(|_| self.analysed.lemmas > 0) {
            writeln!(
                out,
                "node {}",
                serde_json::to_string(problem.graph().name(node))?
            )?;
        }
        let mut is_written = vec![false; self.lemmas.len()];
        self.explore(self.analysed, |number, restriction| {
            write!(out, "split")?;
            for free in &restriction.free {
                write!(out, " {}:{}", free.node, free.count)?;
                if free.entries > 1 {
                    write!(out, "x{}", free.entries)?;
                }
            }
            write!(out, " |")?;
            for (&variable, value) in &restriction.fixed {
                let node = problem.node_of(variable);
                write!(
                    out,
                    " {node}:{}={}",
                    variable - problem.variables(node).start,
                    value + 1
                )?;
            }
            writeln!(out)?;
            if std::mem::replace(&mut is_written[number], true) {
                return Ok(());
            }
            write_refutation(&self.lemmas[number].refutation, out)
        })?;
        writeln!(out, "end")
    }

    /// The blocks that are refuted.
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.lemmas.iter().map(|lemma| &lemma.block)
    }
}

/// The lemma that leaves the fewest cases, and its place.
fn best_split(lemmas: &[Lemma], tree: &SpanningTree, case: &Case) -> Option<(usize, Placement)> {
    let placements = lemmas
        .iter()
        .enumerate()
        .filter_map(|(number, lemma)| Some((number, tree.place(&lemma.pattern, case)?)));
    placements.min_by_key(|(_, placement)| placement.cases)
}

fn write_refutation(refutation: &Refutation, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "refutation")?;
    for (is_deleted, clause) in refutation.steps() {
        if is_deleted {
            write!(out, "d ")?;
        }
        for literal in clause {
            write!(out, "{literal} ")?;
        }
        writeln!(out, "0")?;
    }
    Ok(())
}
