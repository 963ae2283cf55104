//! Seeing that an XOR of disjoint terms is their OR. A SAT solver takes seconds for a thousand terms.

use crate::xag::{Literal, Node, Xag};
use hashbrown::HashSet;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::internal::*;

/// Whether both values are ORs of one set of terms, or the opposites of such.
pub(super) fn have_same_terms(
    xag: &Xag,
    pair: [Literal; 2],
    budget: &Budget,
) -> Result<bool, Stop> {
    let is_or = |it: Literal| matches!(xag.nodes[it.node()], Node::And(_)) == it.is_negated();
    let [one, other] = pair.map(|it| it.negated_if(!is_or(pair[0])));
    Ok(terms(xag, one, budget)? == terms(xag, other, budget)?)
}

fn terms(xag: &Xag, or: Literal, budget: &Budget) -> Result<HashSet<Literal>, Stop> {
    let mut terms = HashSet::new();
    for term in factors(xag, !or).into_iter().map(|it| !it) {
        match summands(xag, term) {
            Some(summands) if are_disjoint(xag, &summands, budget)? => terms.extend(summands),
            _ => drop(terms.insert(term)),
        }
    }
    Ok(terms)
}

/// The literals whose AND this is.
fn factors(xag: &Xag, and: Literal) -> HashSet<Literal> {
    let (mut factors, mut seen) = (HashSet::new(), HashSet::new());
    let mut waiting = vec![and];
    while let Some(literal) = waiting.pop() {
        match xag.nodes[literal.node()] {
            _ if !seen.insert(literal) => {}
            Node::And(operands) if !literal.is_negated() => waiting.extend(operands),
            _ => drop(factors.insert(literal)),
        }
    }
    factors
}

/// The nodes whose XOR this is, unless it is negated or has one of them twice.
fn summands(xag: &Xag, xor: Literal) -> Option<Vec<Literal>> {
    let (mut summands, mut seen) = (Vec::new(), HashSet::new());
    let mut waiting = vec![xor];
    while let Some(literal) = waiting.pop() {
        match xag.nodes[literal.node()] {
            _ if literal.is_negated() || !seen.insert(literal) => return None,
            Node::Xor(operands) => waiting.extend(operands),
            _ => summands.push(literal),
        }
    }
    Some(summands)
}

/// Whether each two have a factor with opposite signs.
fn are_disjoint(xag: &Xag, terms: &[Literal], budget: &Budget) -> Result<bool, Stop> {
    let mut earlier: Vec<Vec<Literal>> = Vec::new();
    for &term in terms {
        budget.check()?;
        let own = factors(xag, term);
        if !earlier
            .iter()
            .all(|other| other.iter().any(|&it| own.contains(&!it)))
        {
            return Ok(false);
        }
        earlier.push(own.into_iter().collect());
    }
    Ok(true)
}
