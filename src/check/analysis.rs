//! For each state, the inputs that reach it and those that complete through it.

use super::diagram::Set;
use super::sets::Sets;
use crate::budget::{Budget, Claim, Stop};
use crate::program::{Flow, Program};
use std::collections::BTreeSet;
use std::rc::Rc;

/// One set for each state.
pub(crate) type PerState = Rc<[Set]>;

/// Each part is worked out when it is first asked for.
pub(crate) struct Analysis<'a> {
    pub program: &'a Program,
    pub budget: &'a Budget,
    pub sets: Sets,
    /// The reachable states, in an order in which only cycles lead backwards.
    pub order: Vec<usize>,
    /// Each reachable state's place in `order`.
    pub position: Vec<usize>,
    reach: Option<Result<PerState, Stop>>,
    through: Option<Result<PerState, Stop>>,
    live: Option<Rc<Flow>>,
    claim: Claim,
}

impl<'a> Analysis<'a> {
    pub fn new(program: &'a Program, budget: &'a Budget) -> Self {
        let (sets, order) = (Sets::new(program, budget), program.flow().order());
        let mut position = vec![usize::MAX; program.size()];
        order.iter().enumerate().for_each(|(index, &state)| position[state] = index);
        Self { program, budget, sets, order, position, reach: None, through: None, live: None, claim: budget.claim() }
    }

    /// Books the program itself, and the copies of its edges that the checks make.
    pub fn book_program(&mut self) -> Result<(), Stop> {
        self.claim.resize(self.program.flow().edge_count() * 40 + self.program.size() * 200)
    }

    /// The inputs that have a computation path to each state.
    pub fn reach(&mut self) -> Result<PerState, Stop> {
        if let Some(known) = &self.reach {
            return known.clone();
        }
        let flow = self.program.flow();
        let reach = self.book_program().and_then(|()| self.forwards(flow, &[(flow.start, Set::ALL)], None, |_| false));
        self.reach.insert(reach.map(Rc::from)).clone()
    }

    /// The inputs that have a complete computation path through each state.
    pub fn through(&mut self) -> Result<PerState, Stop> {
        if let Some(known) = &self.through {
            return known.clone();
        }
        let through = self.completing(|_| true).map(Rc::from);
        self.through.insert(through).clone()
    }

    /// The program with only the edges that lie on a complete computation path.
    pub fn live(&mut self) -> Result<Rc<Flow>, Stop> {
        if let Some(live) = &self.live {
            return Ok(live.clone());
        }
        let (flow, through) = (self.program.flow(), self.through()?);
        let mut outcome = Ok(());
        let live = flow.restricted(|state, edge| {
            let Some(variable) = flow.variable(state).filter(|_| outcome.is_ok()) else { return false };
            let taking = self.sets.answering(through[state], variable, edge.answer);
            let taking = taking.and_then(|taking| self.sets.and(taking, through[edge.to()]));
            taking.inspect_err(|&stop| outcome = Err(stop)).is_ok_and(|taking| !taking.is_empty())
        });
        outcome.map(|()| self.live.insert(Rc::new(live)).clone())
    }

    /// Carries `seeds` along the edges of `flow`, keeping each state's set inside `bounds`. It ends early as soon as
    /// an input arrives at a state that `is_goal` accepts.
    pub fn forwards(
        &mut self,
        flow: &Flow,
        seeds: &[(usize, Set)],
        bounds: Option<&[Set]>,
        is_goal: impl Fn(usize) -> bool,
    ) -> Result<Vec<Set>, Stop> {
        let mut sets = vec![Set::EMPTY; flow.len()];
        let mut queue = BTreeSet::new();
        for &(state, seed) in seeds {
            sets[state] = self.sets.or(sets[state], seed)?;
            queue.insert(self.position[state]);
        }
        while let Some(position) = queue.pop_first() {
            let state = self.order[position];
            if let Some(bounds) = bounds {
                sets[state] = self.sets.and(sets[state], bounds[state])?;
            }
            if is_goal(state) && !sets[state].is_empty() {
                break;
            }
            self.report(position);
            let Some(variable) = flow.variable(state) else { continue };
            for edges in flow.edges(state).chunk_by(|a, b| a.answer == b.answer) {
                let taking = self.sets.answering(sets[state], variable, edges[0].answer)?;
                for next in edges.iter().map(|edge| edge.to()) {
                    // Within a cycle the bound must come first, or what it cuts off would keep coming back.
                    let bound = bounds.filter(|_| self.position[next] <= position).map_or(Set::ALL, |it| it[next]);
                    let arriving = self.sets.and(taking, bound)?;
                    let grown = self.sets.or(sets[next], arriving)?;
                    if std::mem::replace(&mut sets[next], grown) != grown {
                        queue.insert(self.position[next]);
                    }
                }
            }
        }
        Ok(sets)
    }

    /// For each state, the inputs that reach it and go on from it to the end through `allowed` states only.
    pub fn completing(&mut self, allowed: impl Fn(usize) -> bool) -> Result<Vec<Set>, Stop> {
        let (flow, reach) = (self.program.flow(), self.reach()?);
        let mut sets = vec![Set::EMPTY; flow.len()];
        // From a sure state every input completes, as from all states of a deterministic program without cycles.
        let mut sure = vec![false; flow.len()];
        for &state in self.order.iter().rev().filter(|&&state| allowed(state)) {
            let answers = flow.edges(state).chunk_by(|a, b| a.answer == b.answer);
            let covered = answers.filter(|edges| edges.iter().any(|edge| sure[edge.to()])).count();
            if flow.is_final(state) || covered == self.program.problem().k() as usize {
                (sure[state], sets[state]) = (true, reach[state]);
            }
        }
        let is_open = |state: usize| allowed(state) && !sure[state] && !reach[state].is_empty();
        let mut queue: BTreeSet<usize> = (0..self.order.len()).filter(|&it| is_open(self.order[it])).collect();
        let arrivals = if queue.is_empty() { Flow::default() } else { flow.reversed() };
        while let Some(position) = queue.pop_last() {
            self.report(position);
            let state = self.order[position];
            let Some(variable) = flow.variable(state) else { continue };
            let mut all = Set::EMPTY;
            for edges in flow.edges(state).chunk_by(|a, b| a.answer == b.answer) {
                let onward = edges.iter().try_fold(Set::EMPTY, |all, edge| self.sets.or(all, sets[edge.to()]))?;
                let onward = self.sets.and(onward, reach[state])?;
                let taking = self.sets.answering(onward, variable, edges[0].answer)?;
                all = self.sets.or(all, taking)?;
            }
            if std::mem::replace(&mut sets[state], all) != all {
                let before = arrivals.edges(state).iter().map(|edge| edge.to());
                queue.extend(before.filter(|&it| is_open(it)).map(|it| self.position[it]));
            }
        }
        Ok(sets)
    }

    /// The states in order of their distance from the start, so that the first fault found has a short witness.
    pub fn nearest_first(&self) -> Vec<usize> {
        let flow = self.program.flow();
        let (mut order, mut seen) = (vec![flow.start], vec![false; flow.len()]);
        seen[flow.start] = true;
        for index in 0..self.order.len() {
            let next = flow.edges(order[index]).iter().map(|edge| edge.to());
            order.extend(next.filter(|&next| !std::mem::replace(&mut seen[next], true)));
        }
        order.extend(flow.states().filter(|&state| !seen[state]));
        order
    }

    fn report(&self, position: usize) {
        if position.is_multiple_of(256) {
            self.budget.report(|| {
                format!("state {position} of {}, {} diagram nodes", self.order.len(), self.sets.node_count())
            });
        }
    }
}
