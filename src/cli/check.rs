//! `pebbling check`.

use super::Exit;
use super::draw::Page;
use super::input::load;
use super::limits::Limits;
use super::output::{self, Output, tell};
use super::save::writable;
use crate::check::{Analysis, Property, Report, StateSets, Verdict};
use crate::error::{ErrorKind, Result};
use crate::json::Object;
use crate::program::Program;
use std::path::{Path, PathBuf};

/// Decide correctness and every restriction
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pebbling check examples/black.bp --require thrifty,deterministic"
)]
pub(super) struct Arguments {
    /// A .bp file, or `-`
    program: PathBuf,
    /// Exit with 1 unless these hold too
    #[arg(
        long,
        value_name = "NAME,...",
        value_delimiter = ',',
        ignore_case = true,
        hide_possible_values = true
    )]
    require: Vec<Property>,
    /// List, for each state, how many inputs reach it and complete through it, and the sets R and A
    #[arg(long)]
    states: bool,
    /// Save a witness input: that of the first --require that fails, or else of the first property
    /// that does
    #[arg(long, value_name = "FILE", value_parser = writable())]
    save_witness: Option<PathBuf>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    page: Page,
    #[command(flatten)]
    limits: Limits,
}

#[derive(serde::Serialize)]
struct Json<'a, S> {
    #[serde(flatten)]
    report: &'a Report,
    #[serde(skip_serializing_if = "Option::is_none")]
    state_sets: Option<S>,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit> {
    let program = load(&arguments.program, Program::read)?;
    let (report, states) = arguments.limits.within(|budget| {
        let mut analysis = Analysis::new(&program, budget);
        analysis
            .check()
            .map(|report| (report, arguments.states.then(|| analysis.state_sets())))
    })?;
    let mut exit = Exit::Answered;
    let states = match states.transpose() {
        Err(error) if error.kind() == ErrorKind::Limit => {
            tell(format!("warning: the states are not listed: {error}"));
            exit = Exit::Stopped;
            None
        }
        states => states?,
    };
    let listing = states.as_ref().filter(|_| !arguments.output.wants_json());
    let listing = listing.map_or(String::new(), |states| {
        format!("\n{}", StateSets::table(states))
    });
    let state_sets = states
        .as_ref()
        .map(|states| Object(move || states.iter().map(|it| (&it.state, it))));
    arguments.output.print(
        format_args!("{report}{listing}"),
        &Json {
            report: &report,
            state_sets,
        },
    )?;
    arguments.page.write(&report)?;
    if let Some(path) = &arguments.save_witness {
        save_witness(&report, &arguments.require, path)?;
    }
    for &property in [Property::Correct].iter().chain(&arguments.require) {
        match report.verdict(property) {
            Verdict::Holds => {}
            Verdict::Unknown(_) => exit = Exit::Stopped,
            _ => return Ok(Exit::No),
        }
    }
    Ok(exit)
}

fn save_witness(report: &Report, required: &[Property], path: &Path) -> Result<()> {
    let input_of = |&property: &Property| {
        Some((
            property,
            report.verdict(property).witness()?.input.as_ref()?,
        ))
    };
    match required.iter().chain(Property::ALL).find_map(input_of) {
        Some((property, input)) => {
            output::write(Some(path), |out| output::write_json(out, input))?;
            tell(format!(
                "saved the witness input for {property} as {}",
                path.display()
            ));
        }
        None => tell(format!(
            "warning: no witness has an input, so {} was not written",
            path.display()
        )),
    }
    Ok(())
}
