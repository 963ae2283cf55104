//! Writing `.bp` text.

use super::Program;
use crate::internal::*;
use crate::problem::written_name;
use std::fmt;

impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let graph = self.problem.graph();
        if let Some(height) = self.problem.height() {
            writeln!(out, "height {height}")?;
        } else {
            for node in graph.dag().nodes() {
                write!(
                    out,
                    "node {}{}",
                    written_name(graph.name(node)),
                    if graph.dag().is_leaf(node) { "" } else { ":" }
                )?;
                graph
                    .names_of(graph.children(node))
                    .try_for_each(|child| write!(out, " {}", written_name(child)))?;
                writeln!(out)?;
            }
        }
        let name = |state| written_name(self.name(state));
        writeln!(
            out,
            "k {}\ngoal {}\nstart {}",
            self.problem.k(),
            self.goal,
            name(self.flow.start)
        )?;
        for state in self.flow.states() {
            write!(out, "{}: {}", name(state), self.label_text(state))?;
            self.flow
                .edges(state)
                .iter()
                .try_for_each(|edge| write!(out, " {}->{}", edge.answer + 1, name(edge.to())))?;
            writeln!(out)?;
        }
        Ok(())
    }
}
