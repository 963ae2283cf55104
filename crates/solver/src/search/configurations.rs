//! Best-first search in a game's space, begun anew when the number of pebbles changes.

use super::best_first::BestFirst;
use super::bits::Bits;
use super::evidence::{Evidence, push_number, write_each, write_symmetry};
use super::layout::{Kind, Layout};
use super::masks::Masks;
use super::question::{Aim, Answer, Question, Refutation, Search, Tried, Unwritten};
use super::space::Space;
use super::symmetry::Symmetry;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::graph::{Dag, Units, Weights};
use std::io::{self, Write};
use std::sync::Arc;

pub(super) struct Configurations<const N: usize, S: Space<N>> {
    masks: Arc<Masks<N>>,
    layout: Layout,
    symmetry: Arc<Symmetry<N>>,
    keeps_evidence: bool,
    /// The search, with the units that it allows.
    current: Option<(Units, BestFirst<N, S>)>,
}

impl<const N: usize, S: Space<N>> Configurations<N, S> {
    pub fn new(dag: &Dag, question: Question) -> Self {
        let layout = Layout::new(dag.len(), question.rules);
        let mut played = dag.clone();
        if question.aim == Aim::Any {
            // The nodes that are left are a better guide to any goal than their costs.
            played.costs = Weights::ONES;
        }
        Self {
            layout,
            symmetry: Arc::new(Symmetry::new(&played, layout)),
            masks: Arc::new(Masks::new(played)),
            keeps_evidence: question.keeps_evidence,
            current: None,
        }
    }
}

impl<const N: usize, S: Space<N> + 'static> Search for Configurations<N, S> {
    fn run(&mut self, question: Question, budget: &Budget) -> Result<Answer, Stop> {
        self.current.take_if(|(units, _)| *units != question.units);
        let (_, search) = self.current.get_or_insert_with(|| {
            let space = S::new(self.masks.clone(), question);
            (question.units, BestFirst::new(space, budget))
        });
        let cheaper_than = question.aim.cost_to_beat();
        let Some(path) = search.run(cheaper_than, &self.symmetry, budget)? else {
            return Ok(Answer::Impossible);
        };
        match search.space.moves(&path, question.most_moves) {
            Some(moves) => Ok(Answer::Found(moves)),
            None => Ok(Answer::TooLong(Unwritten::answering(question))),
        }
    }

    fn states(&self) -> usize {
        self.current
            .as_ref()
            .map_or(0, |(_, search)| search.states())
    }

    fn cost_bound(&self) -> Units {
        let refuted = self.current.as_ref().and_then(|(_, search)| search.refuted);
        refuted.and_then(Aim::cost_to_beat).unwrap_or(0)
    }

    fn take_refutation(&mut self) -> Option<Refutation> {
        let (units, mut search) = self.current.take()?;
        let aim = search.refuted?;
        if !self.keeps_evidence {
            return Some(Refutation::new(Tried::Within(units), aim, None));
        }
        if aim == Aim::Any {
            search.forget_records();
        }
        let positions = Positions {
            search,
            aim,
            layout: self.layout,
            symmetry: self.symmetry.clone(),
        };
        Some(Refutation::new(
            Tried::Within(units),
            aim,
            Some(Box::new(positions)),
        ))
    }
}

/// The states of a search that has refuted `aim`. They are closed under its steps.
struct Positions<const N: usize, S: Space<N>> {
    search: BestFirst<N, S>,
    aim: Aim,
    layout: Layout,
    symmetry: Arc<Symmetry<N>>,
}

impl<const N: usize, S: Space<N>> Evidence for Positions<N, S> {
    fn method(&self) -> &'static str {
        "search"
    }

    fn write(&self, out: &mut dyn Write, budget: &Budget) -> io::Result<()> {
        for generator in self.symmetry.generators() {
            write_symmetry(&generator.nodes, out)?;
        }
        let space = &self.search.space;
        let marks = self.layout.marks();
        let push_marks = |state: Bits<N>, dropped: Bits<N>, text: &mut Vec<u8>| {
            text.push(b':');
            for bit in state.iter() {
                text.extend_from_slice(if dropped.has(bit) { b" -" } else { b" " });
                let kind = match marks[bit].kind {
                    Kind::Black => "",
                    Kind::White => "w",
                    Kind::Pending => "t",
                    Kind::Stored => "s",
                };
                push_number(text, kind, marks[bit].node);
            }
            text.push(b'\n');
        };
        match self.aim {
            Aim::Any => {
                let format = |(&state, &is_forced): (&Bits<N>, &bool), text: &mut Vec<u8>| {
                    // Finding the dropped marks again costs about as much as expanding the state.
                    let dropped = if is_forced {
                        space.dropped(state)
                    } else {
                        Bits::EMPTY
                    };
                    push_marks(state, dropped, text)
                };
                write_each(self.search.expanded(), format, out, budget)
            }
            Aim::CheaperThan(least) => {
                // The others were never expanded, and the checker's own estimate rules them out.
                let format = |(state, cost): (Bits<N>, S::Measure), text: &mut Vec<u8>| {
                    if (cost + space.estimate(state)).into() < least {
                        push_number::<Units>(text, "", cost.into());
                        push_marks(state, Bits::EMPTY, text);
                    }
                };
                write_each(self.search.reached(), format, out, budget)
            }
        }
    }
}
