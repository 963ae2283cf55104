//! For each state, the inputs that reach it and those that complete through it.

#![expect(missing_docs, reason = "users do not see this module")]

use super::elimination::Elimination;
use super::sets::Sets;
use super::{Gates, Set};
use pebbling_model::budget::{Budget, Claim, Stop};
use pebbling_model::internal::*;
use pebbling_model::program::{Edge, Flow, Program};
use std::rc::Rc;

/// As many as a stray edge or two can close.
const FEW_LOOPS: usize = 2;

/// One set for each state.
pub(crate) type PerState = Rc<[Set]>;

/// Each part is worked out when it is first asked for.
pub struct Analysis<'a> {
    pub program: &'a Program,
    pub budget: Budget,
    pub sets: Sets,
    elimination: Option<Result<Rc<Elimination>, Stop>>,
    reach: Option<Result<PerState, Stop>>,
    through: Option<Result<PerState, Stop>>,
    live: Option<Rc<Flow>>,
    claim: Claim,
}

impl<'a> Analysis<'a> {
    pub fn new(program: &'a Program, budget: &Budget) -> Self {
        let sets = Sets::new(program, budget);
        Self {
            program,
            budget: budget.clone(),
            sets,
            elimination: None,
            reach: None,
            through: None,
            live: None,
            claim: budget.claim(),
        }
    }

    /// Goes on under another deadline. The memory account must be the same.
    pub fn set_budget(&mut self, budget: Budget) {
        self.sets.set_budget(budget.clone());
        self.budget = budget;
    }

    /// Books the program itself, and the copies of its edges that the checks make.
    pub fn book_program(&mut self) -> Result<(), Stop> {
        self.claim
            .resize(self.program.flow().edge_count() * 40 + self.program.size() * 200)
    }

    /// `None` where there are few loops, since a few passes over the states are then quicker.
    fn elimination(&mut self) -> Result<Option<Rc<Elimination>>, Stop> {
        self.book_program()?;
        if self.elimination.is_none() && self.program.flow().loop_heads() > FEW_LOOPS {
            let elimination = Elimination::new(self.program, &mut self.sets, &self.budget);
            self.elimination = Some(elimination.map(Rc::new));
        }
        self.elimination.clone().transpose()
    }

    /// As [`Self::reach`], but only the final states' sets mean anything.
    pub fn endings(&mut self) -> Result<PerState, Stop> {
        match self.elimination()? {
            Some(elimination) => Ok(elimination.endings().into()),
            None => self.reach(),
        }
    }

    /// Whether every input has a complete computation path.
    pub fn always_ends(&mut self) -> Result<bool, Stop> {
        let (flow, endings) = (self.program.flow(), self.endings()?);
        let mut ending = Set::EMPTY;
        for state in flow.states().filter(|&state| flow.is_final(state)) {
            ending = self.sets.or(ending, endings[state])?;
        }
        Ok(ending == Set::ALL)
    }

    /// The inputs that have a computation path to each state.
    pub fn reach(&mut self) -> Result<PerState, Stop> {
        if let Some(known) = &self.reach {
            return known.clone();
        }
        let flow = self.program.flow();
        let reach = match self.elimination()? {
            Some(elimination) => elimination.reach(&mut self.sets),
            None => self.forwards(flow, &[(flow.start, Set::ALL)], Gates::default()),
        };
        self.reach.insert(reach.map(Rc::from)).clone()
    }

    /// The inputs that have a complete computation path through each state.
    pub fn through(&mut self) -> Result<PerState, Stop> {
        if let Some(known) = &self.through {
            return known.clone();
        }
        let through = self.find_through().map(Rc::from);
        self.through.insert(through).clone()
    }

    fn find_through(&mut self) -> Result<Vec<Set>, Stop> {
        let (program, reach) = (self.program, self.reach()?);
        let Some(elimination) = self.elimination()? else {
            return self.completing(program.flow(), &reach);
        };
        // An input's only path is complete from wherever it comes.
        if super::deterministic::fault(program).is_none() && self.always_ends()? {
            return Ok(reach.to_vec());
        }
        let completing = elimination.completing(program, &mut self.sets)?;
        let both = reach.iter().zip(completing);
        both.map(|(&reach, completing)| self.sets.and(reach, completing))
            .collect()
    }

    /// The program with only the edges that lie on a complete computation path.
    pub fn live(&mut self) -> Result<Rc<Flow>, Stop> {
        if let Some(live) = &self.live {
            return Ok(live.clone());
        }
        let mut outcome = self.through().map(drop);
        let live = self.program.flow().restricted(|state, edge| {
            outcome.is_ok()
                && self
                    .taking(state, edge)
                    .inspect_err(|&stop| outcome = Err(stop))
                    .is_ok_and(|it| !it.is_empty())
        });
        outcome.map(|()| self.live.insert(Rc::new(live)).clone())
    }

    /// The inputs with a complete computation path that takes this edge.
    pub fn taking(&mut self, state: usize, edge: Edge) -> Result<Set, Stop> {
        let through = self.through()?;
        let variable = self.program.flow().variable(state).unwrap_or_default();
        let answering = self.sets.answering(through[state], variable, edge.answer)?;
        self.sets.and(answering, through[edge.to()])
    }

    /// The states in order of their distance from the start, so that the first fault found has a
    /// short witness.
    pub fn nearest_first(&self) -> Vec<usize> {
        let flow = self.program.flow();
        let (mut order, mut seen) = (vec![flow.start], vec![false; flow.len()]);
        seen[flow.start] = true;
        let mut done = 0;
        while let Some(&state) = order.get(done) {
            done += 1;
            let next = flow.edges(state).iter().map(|edge| edge.to());
            order.extend(next.filter(|&next| !std::mem::replace(&mut seen[next], true)));
        }
        order.extend(flow.states().filter(|&state| !seen[state]));
        order
    }
}
