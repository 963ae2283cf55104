//! What goes back to Python.

use pebbling::{DrawOptions, Medium, Program, Result, Solution, Subject, draw};
use serde::Serialize;
use serde_json::json;
use std::fmt::Display;

#[derive(Default)]
pub(crate) struct Reply {
    pub json: String,
    pub text: String,
    /// For results that cannot be drawn again from their JSON.
    pub page: String,
    /// The short part of the JSON, for results that take long to parse whole.
    pub summary: String,
}

pub(crate) fn reply(json: &impl Serialize, text: impl Display) -> Reply {
    Reply {
        json: serde_json::to_string(json).unwrap_or_default(),
        text: text.to_string(),
        ..Reply::default()
    }
}

pub(crate) fn with_summary(solution: &Solution) -> Reply {
    let graph = solution.strategy.graph();
    let mut summary = json!(solution.claims());
    summary["targets"] = graph.targets().iter().map(|&it| graph.name(it)).collect();
    Reply {
        summary: summary.to_string(),
        ..reply(solution, solution)
    }
}

pub(crate) fn with_page<T: Serialize + Display>(result: &T) -> Result<Reply>
where
    for<'a> &'a T: Into<Subject<'a>>,
{
    with_named_page(result, None)
}

pub(crate) fn with_named_page<T: Serialize + Display>(
    result: &T,
    name: Option<String>,
) -> Result<Reply>
where
    for<'a> &'a T: Into<Subject<'a>>,
{
    let mut options = DrawOptions::default();
    options.name = name;
    Ok(Reply {
        page: draw(result, Medium::Html, &options)?.text,
        ..reply(result, result)
    })
}

pub(crate) fn describe(program: &Program) -> Reply {
    let problem = program.problem();
    reply(
        &json!({"states": program.size(), "height": problem.height(), "k": problem.k(), "goal": program.goal()}),
        program,
    )
}
