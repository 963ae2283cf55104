//! Checking a certificate that every program of a class has so many states.
//!
//! Nothing here comes from `synthesize` or from a SAT solver. The `README.md` here gives the format.

mod block;
mod cases;
mod class;
mod cnf;
mod encoding;
mod rup;
mod theorems;
mod verified;

pub use verified::VerifiedStates;

pub use block::{Block, Free, Restriction, weight};
pub use cases::Case;
pub use class::{Class, programs_with};
pub use cnf::{Cnf, Literal};
pub use encoding::encode;
pub use rup::Rup;
pub use theorems::Theorem;

use crate::certificate::{CertificateChecker, Lines};
use crate::check::Property;
use hashbrown::HashSet;
use pebbling_model::budget::Budget;
use pebbling_model::error::Result;
use pebbling_model::internal::*;
use pebbling_model::limits;
use pebbling_model::program::Program;
use pebbling_model::text::quoted;

/// What a clause takes in the checker beside its literals, and what a literal takes.
const CLAUSE_BYTES: usize = 200;
const LITERAL_BYTES: usize = 2 * size_of::<Literal>();

impl CertificateChecker<'_> {
    /// Checks a certificate of states against the program's problem and goal, and that the program
    /// is correct and in the certificate's class. `synthesize` has an
    /// example.
    ///
    /// # Errors
    ///
    /// As [`CertificateChecker`] says. A program outside the class is
    /// [`Refuted`](pebbling_model::error::ErrorKind::Refuted) too.
    pub fn check_program(self, program: &Program, budget: &Budget) -> Result<VerifiedStates> {
        let mut lines = self.lines(budget)?;
        let Some(claim) = lines.after("claim states") else {
            return Err(lines.unexpected("`claim states N`"));
        };
        let claim = lines.whole(claim)?;
        lines.advance()?;
        let class = read_class(&mut lines, program, budget)?;
        let mut trusts = Vec::new();
        let mut lemmas = Vec::new();
        match lines.after("proof states by") {
            Some("blocks") => lemmas = check_blocks(&mut lines, &class, claim, budget)?,
            Some(name) => trusts.push(check_theorem(&lines, name, &class, claim)?),
            None => return Err(lines.unexpected("`proof states by`")),
        }
        lines.advance()?;
        if !lines.has_ended() {
            return Err(lines.unexpected("nothing more"));
        }
        let verified = VerifiedStates {
            states: program.size(),
            lower_bound: claim,
            proof_scope: class.scope(),
            require: class.restrictions,
            trusts,
            lemmas,
        };
        verified.require_consistent()?;
        Ok(verified)
    }
}

fn read_class(lines: &mut Lines, program: &Program, budget: &Budget) -> Result<Class> {
    let names = lines.after("require");
    let required = names.unwrap_or_default().split_whitespace().map(str::parse);
    let required: Result<Vec<Property>> = required.collect();
    let required = required.map_err(|error| lines.malformed(error))?;
    let class = Class::new(program.problem(), program.goal(), &required)
        .map_err(|error| lines.failure(error))?;
    if let Some(fault) = class.fault(program, budget)? {
        return Err(lines.failure(fault.reason));
    }
    if names.is_some() {
        lines.advance()?;
    }
    Ok(class)
}

fn check_theorem(lines: &Lines, name: &str, class: &Class, claim: usize) -> Result<&'static str> {
    let theorem: Theorem = name
        .parse()
        .map_err(|_| lines.unexpected("a proof by `blocks` or by a theorem"))?;
    match theorem.bound(class) {
        None => Err(lines.failure(format!("{theorem} needs {}", theorem.hypothesis()))),
        Some(bound) if bound < claim => {
            Err(lines.failure(format!("{theorem} gives {bound}, but the claim is {claim}")))
        }
        Some(_) => Ok(theorem.name()),
    }
}

/// Starts at the `proof` line, and ends at `end`. Gives the lemmas that the proof relies on.
fn check_blocks(
    lines: &mut Lines,
    class: &Class,
    claim: usize,
    budget: &Budget,
) -> Result<Vec<&'static str>> {
    lines.advance()?;
    let nodes = read_nodes(lines, class)?;
    let mut refuted = HashSet::new();
    let (mut cases, mut memory) = (vec![Case::first(class)], budget.claim());
    while let Some(case) = cases.pop() {
        if case.states >= claim {
            continue;
        }
        if lines.text() == "end" {
            let states = case.states;
            return Err(lines.failure(format!(
                "a case with {states} states is left, but the claim is {claim}"
            )));
        }
        let restriction = read_restriction(lines, class, &nodes)?;
        let (block, line) = (Block::new(class, &restriction), lines.number());
        lines.advance()?;
        if lines.text() == "refutation" {
            check_refutation(lines, &encode(class, &block), budget)?;
            lines.keep(block.outcomes.len() * (size_of::<Option<usize>>() + block.counts.len()))?;
            refuted.insert(block);
        } else if !refuted.contains(&block) {
            return Err(lines.failure_at(line, "this block has no refutation, here or above"));
        }
        cases.extend(case.split(class, &restriction.free));
        let bytes = cases.len() * class.problem.dag().len() * 3 * size_of::<usize>();
        memory.resize(bytes).map_err(|stop| lines.stopped(stop))?;
        budget.report(|| format!("{} lines checked", lines.number()));
        budget.check().map_err(|stop| lines.stopped(stop))?;
    }
    if lines.after("split").is_some() {
        return Err(lines.failure("no case is left for this block to split"));
    }
    if lines.text() != "end" {
        return Err(lines.unexpected("`end`"));
    }
    // With no block, the bound only counts a state for each variable.
    if refuted.is_empty() {
        return Ok(Vec::new());
    }
    Ok(vec!["blocks", "renaming"])
}

fn read_nodes(lines: &mut Lines, class: &Class) -> Result<Vec<usize>> {
    let mut nodes = Vec::new();
    while let Some(name) = lines.node_name()? {
        match class.problem.graph().node(&name) {
            Some(node) if !nodes.contains(&node) => nodes.push(node),
            Some(_) => return Err(lines.failure(format!("{} is listed twice", quoted(&name)))),
            None => return Err(lines.failure(format!("the graph has no node {}", quoted(&name)))),
        }
        lines.advance()?;
    }
    Ok(nodes)
}

/// Reads `split NODE:COUNT[xENTRIES] ... | NODE:ENTRY=VALUE ...`.
fn read_restriction(lines: &Lines, class: &Class, nodes: &[usize]) -> Result<Restriction> {
    let Some(text) = lines.after("split") else {
        return Err(lines.unexpected("`split` or `end`"));
    };
    let (free, fixed) = text.split_once('|').unwrap_or((text, ""));
    let node_and_rest = |word| match str::split_once(word, ':') {
        Some((node, rest)) => Ok((nodes[lines.index(node, nodes.len(), "node")?], rest)),
        None => Err(lines.malformed(format!(
            "expected a node and a colon, found {}",
            quoted(word)
        ))),
    };
    let mut restriction = Restriction::default();
    for word in free.split_whitespace() {
        let (node, rest) = node_and_rest(word)?;
        let (count, entries) = rest.split_once('x').unwrap_or((rest, "1"));
        let (count, entries) = (lines.whole(count)?, lines.whole(entries)?);
        if count == 0 || entries == 0 {
            return Err(lines.unexpected("counts and entries of at least 1"));
        }
        if restriction.free.iter().any(|other| other.node == node) {
            return Err(lines.failure("a node is free twice"));
        }
        if entries > class.problem.variables(node).len() {
            return Err(lines.failure(format!("the node of {} has fewer entries", quoted(word))));
        }
        if entries > 1 && class.problem.dag().tree_root().is_none() {
            return Err(lines.failure("several entries of a node can be free only in a tree"));
        }
        restriction.free.push(Free {
            node,
            entries,
            count,
        });
    }
    if restriction.free.is_empty() {
        return Err(lines.unexpected("a node and its count"));
    }
    let parts = restriction.free.iter().map(|it| (it.entries, it.count));
    if weight(class, parts) > limits::BLOCK_WEIGHT as f64 {
        let most = limits::BLOCK_WEIGHT;
        return Err(lines.malformed(format!("the block's weight is over the limit of {most}")));
    }
    for word in fixed.split_whitespace() {
        let (node, rest) = node_and_rest(word)?;
        let (entry, value) = rest.split_once('=').unwrap_or((rest, ""));
        let Some(variable) = class.problem.variables(node).nth(lines.whole(entry)?) else {
            return Err(lines.failure(format!("the node of {} has no such entry", quoted(word))));
        };
        let value = class.problem.value("value", lines.whole(value)? as u64);
        restriction
            .fixed
            .insert(variable, value.map_err(|error| lines.failure(error))?);
    }
    Ok(restriction)
}

/// Starts at the line `refutation`, and ends after the empty clause.
fn check_refutation(lines: &mut Lines, cnf: &Cnf, budget: &Budget) -> Result<()> {
    let mut memory = budget.claim();
    let mut keep = |lines: &Lines, clause: &[Literal]| {
        let grown = memory.grow(CLAUSE_BYTES + LITERAL_BYTES * clause.len());
        grown.map_err(|stop| lines.stopped(stop))
    };
    for clause in cnf.clauses() {
        keep(lines, clause)?;
    }
    let mut rup = Rup::new(cnf);
    loop {
        lines.advance()?;
        if let Some(text) = lines.after("d") {
            rup.delete(&read_clause(lines, text, cnf)?);
            continue;
        }
        let clause = read_clause(lines, lines.text(), cnf)?;
        keep(lines, &clause)?;
        if !rup.learn(&clause) {
            return Err(lines.failure("this clause does not follow by unit propagation"));
        }
        if clause.is_empty() {
            return lines.advance();
        }
    }
}

fn read_clause(lines: &Lines, text: &str, cnf: &Cnf) -> Result<Vec<Literal>> {
    let words: Result<Vec<Literal>, _> = text.split_whitespace().map(str::parse).collect();
    let mut clause = words.unwrap_or_default();
    if clause.pop() != Some(0) || clause.contains(&0) {
        return Err(lines.unexpected("a clause that ends with 0"));
    }
    match clause
        .iter()
        .find(|literal| literal.unsigned_abs() as usize > cnf.variables)
    {
        Some(literal) => {
            Err(lines.failure(format!("the block's formula has no literal {literal}")))
        }
        None => Ok(clause),
    }
}
