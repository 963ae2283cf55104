//! A proof by regions: sets of configurations that no move leaves while the load is below a bound.
//! It holds for any real amounts.

use super::inequality::Variable::{Black, Earlier, White};
use super::inequality::{Inequality, Sum, exactly, factor_and_rest};
use super::lines::Lines;
use super::subgraph::read_nodes;
use pebbling_model::budget::Budget;
use pebbling_model::error::Result;
use pebbling_model::game::{Ending, Pebbles, Rules};
use pebbling_model::graph::{Dag, Graph};
use pebbling_model::internal::*;
use pebbling_model::limits;

/// What a byte of a region's line comes to at most, once it is read.
const BYTES_PER_BYTE: usize = 64;

struct Region {
    /// Whether the target has never been fully black.
    is_pending: bool,
    rows: Vec<Inequality>,
}

#[derive(Clone, Copy)]
struct Step {
    from: usize,
    node: usize,
    /// Whether it makes the target fully black.
    finishes: bool,
}

struct Proof<'a> {
    /// Its nodes are numbered as the proof lists them.
    dag: Dag,
    rules: Rules,
    /// That the listed nodes hold less than the bound.
    load: Inequality,
    regions: Vec<Region>,
    budget: &'a Budget,
}

/// Starts at the `proof` line, and ends after its `end`.
pub(super) fn check(
    lines: &mut Lines,
    graph: &Graph,
    rules: Rules,
    below: Pebbles,
    budget: &Budget,
) -> Result<()> {
    lines.advance()?;
    let dag = read_head(lines, graph, rules)?;
    let load = Inequality {
        terms: dag
            .nodes()
            .flat_map(|it| [(Black(it), 1), (White(it), 1)])
            .collect(),
        bound: exactly(below),
        is_strict: true,
    };
    let mut proof = Proof {
        dag,
        rules,
        load,
        regions: Vec::new(),
        budget,
    };
    proof.read_regions(lines)?;
    for from in 0..proof.regions.len() {
        for step in proof.steps(from) {
            proof.check_step(lines, step)?;
            lines.advance()?;
        }
    }
    if lines.text() != "end" {
        return Err(lines.unexpected("`end`"));
    }
    lines.forget();
    lines.advance()
}

/// The listed nodes. Under the ending visit they have one target, which is the one that is followed.
fn read_head(lines: &mut Lines, graph: &Graph, rules: Rules) -> Result<Dag> {
    let nodes = read_nodes(lines, graph, limits::PROOF_NODES)?;
    let mut dag = graph.dag().induced(&nodes, graph.targets());
    if rules.ending() != Ending::Visit {
        return Ok(dag);
    }
    if let Some(target) = lines.after("visit") {
        let target = lines.index(target, nodes.len(), "node")?;
        if !dag.is_target(target) {
            return Err(lines.failure("this node is no target, so it need never be fully black"));
        }
        dag = dag.with_targets(&[target]);
        lines.advance()?;
    }
    if dag.targets().len() != 1 {
        return Err(lines.failure("the nodes above must have one target, or a `visit` line"));
    }
    Ok(dag)
}

impl Proof<'_> {
    fn read_regions(&mut self, lines: &mut Lines) -> Result<()> {
        let keeps = self.rules.ending() != Ending::Visit;
        loop {
            let (is_pending, text) = match (lines.after("region:"), lines.after("region pending:"))
            {
                (Some(text), _) => (false, text),
                (_, Some(text)) => (true, text),
                _ if self.regions.is_empty() => return Err(lines.unexpected("`region:`")),
                _ => return Ok(()),
            };
            let texts = text.split(',').filter(|_| !text.is_empty());
            let rows = texts.map(|text| Inequality::read(lines, text, self.dag.len()));
            let rows = rows.collect::<Result<Vec<_>>>()?;
            if is_pending && keeps {
                return Err(lines.failure("no target is pending under the ending keep"));
            }
            if self.regions.is_empty() && !rows.iter().all(|row| row.holds_with(|_| false)) {
                return Err(lines.failure("the first region lacks the empty configuration"));
            }
            let has_end =
                |row: &Inequality| row.holds_with(|node| keeps && self.dag.is_target(node));
            if !is_pending && rows.iter().chain([&self.load]).all(has_end) {
                return Err(lines.failure("the game can end in this region"));
            }
            self.regions.push(Region { is_pending, rows });
            lines.keep(BYTES_PER_BYTE * lines.text().len())?;
            lines.advance()?;
        }
    }

    /// Any other move keeps the region's inequalities true, and leaves its target pending.
    fn steps(&self, from: usize) -> Vec<Step> {
        let region = &self.regions[from];
        let mut nodes = Vec::new();
        for &(variable, _) in region.rows.iter().flat_map(|row| &row.terms) {
            if let Black(node) | White(node) = variable {
                nodes.push(node);
            }
        }
        nodes.sort_unstable();
        nodes.dedup();
        let step = |node, finishes| Step {
            from,
            node,
            finishes,
        };
        let mut steps = Vec::from_iter(nodes.into_iter().map(|node| step(node, false)));
        if region.is_pending {
            steps.push(step(self.dag.targets()[0], true));
        }
        steps
    }

    fn check_step(&self, lines: &Lines, step: Step) -> Result<()> {
        let word = if step.finishes { "finish" } else { "work" };
        let head = format!("{word} {} from {} to", step.node, step.from);
        let Some(text) = lines.after(&head) else {
            return Err(lines.failure(format!("the step `{head}` is due here")));
        };
        let mut parts = text.split('|');
        let to = lines.index(
            parts.next().unwrap_or_default().trim(),
            self.regions.len(),
            "region",
        )?;
        if self.regions[to].is_pending && (step.finishes || !self.regions[step.from].is_pending) {
            return Err(lines.failure(format!(
                "the target may have been visited, but region {to} is pending"
            )));
        }
        for (number, goal) in self.regions[to].rows.iter().enumerate() {
            let fails = || {
                lines.failure(format!(
                    "inequality {number} of region {to} does not follow"
                ))
            };
            let Some((factor, words)) = parts.next().ok_or_else(fails)?.split_once(':') else {
                return Err(lines.malformed("expected a factor and a colon after each bar"));
            };
            let factor = lines.whole(factor.trim())?;
            let mut sum = Sum::default();
            for word in words.split_whitespace() {
                self.budget.check().map_err(|stop| lines.stopped(stop))?;
                let (multiplier, fact) = factor_and_rest(lines, word)?;
                let Some(fact) = self.fact(step, lines.whole(fact)?) else {
                    return Err(lines.failure(format!("there is no fact {fact}")));
                };
                sum.add(multiplier, &fact);
            }
            if !sum.implies(factor, goal) {
                return Err(fails());
            }
        }
        match parts.next() {
            Some(_) => Err(lines.malformed(format!(
                "there are more sums than region {to} has inequalities"
            ))),
            None => Ok(()),
        }
    }

    /// What is true of the configuration after the step, by its number.
    fn fact(&self, step: Step, number: usize) -> Option<Inequality> {
        let capacity = |node| Inequality::new([(Black(node), 1), (White(node), 1)], 1);
        let rest = match number {
            0 => return Some(self.carried(&self.load, step.node)),
            1 => return Some(self.load.clone()),
            2 => return Some(self.carried(&capacity(step.node), step.node)),
            _ => number - 3,
        };
        if let Some(row) = rest.checked_sub(2 * self.dag.len()) {
            return Some(self.carried(self.regions[step.from].rows.get(row)?, step.node));
        }
        let node = rest / 2;
        Some(if rest % 2 == 0 {
            capacity(node)
        } else if step.finishes && node == step.node {
            Inequality::new([(Black(node), -1)], -1)
        } else if !self.rules.slide() && self.dag.has_edge(node, step.node) {
            Inequality::new([(Black(node), -1), (White(node), -1)], -1)
        } else {
            Inequality::new([], 0)
        })
    }

    /// What an inequality that held before work on `node` says afterwards. Its black has no negative
    /// coefficient, so each black may be replaced by something that is no larger.
    fn carried(&self, row: &Inequality, node: usize) -> Inequality {
        let mut carried = Inequality {
            terms: Vec::new(),
            bound: row.bound.clone(),
            is_strict: row.is_strict,
        };
        for &(variable, coefficient) in &row.terms {
            match variable {
                Black(own) if own == node => {}
                White(own) if own == node => carried.terms.push((Earlier, coefficient)),
                // A child was full, so its black was 1 less its white.
                Black(child) if self.dag.has_edge(child, node) => {
                    carried.terms.push((White(child), -coefficient));
                    carried.bound -= num_bigint::BigInt::from(coefficient);
                }
                Black(_) | White(_) | Earlier => carried.terms.push((variable, coefficient)),
            }
        }
        carried
    }
}
