//! `pebbling check`.

use super::Exit;
use super::draw::Page;
use super::input::load;
use super::limits::Limits;
use super::output::{self, Output, tell};
use super::save::{Written, writable};
use super::spelling::{spelled, warn};
use crate::request::read_apart;
use pebbling_checker::certificate::CertificateChecker;
use pebbling_checker::check::{Analysis, Property, Report, StateSets, Verdict};
use pebbling_checker::internal::*;
use pebbling_checker::state_bound::VerifiedStates;
use pebbling_model::error::{ErrorKind, Result};
use pebbling_model::internal::*;
use pebbling_model::json::Object;
use pebbling_model::program::Program;
use serde_json::{Value, json};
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
    /// Check this certificate of a lower bound on states, and that the program is in its class
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// List, for each state, how many inputs reach it and complete through it, and the sets R and A
    #[arg(long)]
    states: bool,
    /// Save a witness input: that of the first --require that fails, or else of the first property
    /// that does
    #[arg(long, value_name = "FILE", value_parser = writable())]
    save_witness: Option<Written>,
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
    #[serde(flatten)]
    certified: Option<Value>,
}

/// What a certificate adds to the text and to the JSON, and the exit that it asks for.
fn certified(outcome: Result<VerifiedStates>) -> Result<(String, Value, Exit)> {
    match outcome {
        Ok(verified) => Ok((verified.to_string(), json!(verified), Exit::Answered)),
        Err(error) => {
            let (valid, exit) = match error.kind() {
                ErrorKind::Refuted => (json!(false), Exit::No),
                ErrorKind::Limit => (json!("unknown"), Exit::Stopped),
                ErrorKind::Input | ErrorKind::Internal => return Err(error),
            };
            let message = spelled(&error);
            let json = json!({"valid": valid, "message": message});
            Ok((format!("not certified: {message}\n"), json, exit))
        }
    }
}

pub(super) fn run(arguments: Arguments) -> Result<Exit> {
    read_apart(Some(&arguments.program), arguments.certificate.as_deref())?;
    let program = load(&arguments.program, &arguments.limits.room(), Program::read)?;
    let checker = arguments
        .certificate
        .as_ref()
        .map(CertificateChecker::open)
        .transpose()?;
    let (verified, report, states) = arguments.limits.within(|budget| -> Result<_> {
        let verified = checker
            .map(|checker| certified(checker.check_program(&program, budget)))
            .transpose()?;
        let mut analysis = Analysis::new(&program, budget);
        let report = analysis.check()?;
        Ok((
            verified,
            report,
            arguments.states.then(|| analysis.state_sets()),
        ))
    })?;
    let (verdict, certified, certificate_exit) = match verified {
        Some((text, json, exit)) => (text, Some(json), exit),
        None => (String::new(), None, Exit::Answered),
    };
    let mut exit = certificate_exit;
    let states = match states.transpose() {
        Err(error) if error.kind() == ErrorKind::Limit => {
            warn(error.message().clone().within("the states are not listed"));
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
        format_args!("{report}{verdict}{listing}"),
        &Json {
            report: &report,
            state_sets,
            certified,
        },
    )?;
    arguments.page.write(&report)?;
    if let Some(path) = &arguments.save_witness {
        save_witness(&report, &arguments.require, path)?;
    }
    if certificate_exit == Exit::No {
        return Ok(Exit::No);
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
