//! `pebbling verify`.

use super::Exit;
use super::input::{AttributeFlags, GameFlags, GraphFlags, graph_request};
use super::limits::Limits;
use super::output::Output;
use super::spelling::{spelled, warn};
use crate::request::{Document, Verification, VerifyRequest};
use clap::ArgGroup;
use pebbling_checker::certificate::Verified;
use pebbling_model::error::{ErrorKind, Result};
use pebbling_model::game::Cost;
use serde_json::json;
use std::path::PathBuf;

/// Referee a strategy, and check a certificate of lower bounds
#[derive(clap::Args)]
#[command(
    after_help = "A second checker, pebbling-verified, is proved right in Lean. The page docs/certificates.md \
                  says how to build and run it.\n\nExample:\n  pebbling solve tree:3 --game fractional --json | pebbling verify -",
    group = ArgGroup::new("subject").args(["strategy", "graph"]).required(true),
    mut_arg("time_limit", |flag| flag.help("Stop checking the certificate after this long [default: none]")),
    mut_group("GameFlags", |flags| flags.conflicts_with("strategy")),
    mut_group("AttributeFlags", |flags| flags.conflicts_with("strategy")),
    mut_group("GraphFlags", |flags| flags.conflicts_with("strategy"))
)]
pub(super) struct Arguments {
    /// A strategy file, or `-`
    strategy: Option<PathBuf>,
    /// Check this certificate against the strategy's graph and rules
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Where there is no strategy, check the certificate against this graph, as `solve` was given
    /// it
    #[arg(long, requires = "certificate")]
    graph: Option<PathBuf>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    game: GameFlags,
    #[command(flatten)]
    graph_flags: GraphFlags,
    #[command(flatten)]
    attributes: AttributeFlags,
    #[command(flatten)]
    limits: Limits,
}

#[derive(serde::Serialize)]
struct Legal {
    valid: bool,
    #[serde(flatten)]
    cost: Cost,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit> {
    let request = match (arguments.graph, arguments.certificate) {
        (Some(graph), Some(certificate)) => {
            let reading = arguments.attributes.options(&arguments.graph_flags);
            VerifyRequest::Bound {
                graph: graph_request(Some(&graph), reading),
                rules: Box::new(arguments.game.choices()),
                certificate,
            }
        }
        (_, certificate) => VerifyRequest::Strategy {
            strategy: Document::Stored(arguments.strategy.unwrap_or_default()),
            certificate,
        },
    };
    let output = arguments.output;
    let limits = arguments.limits.patient();
    match request.load(&limits.room(), &mut warn)? {
        Verification::Unchecked(claim) => {
            report(limits.within(|budget| claim.check(budget)), &output)
        }
        Verification::Legal(cost, rules) => {
            let json = Legal { valid: true, cost };
            output.print(format!("legal: {cost} ({rules})\n"), &json)?;
            Ok(Exit::Answered)
        }
        Verification::Illegal(violation) => reject(
            "illegal",
            violation.move_number,
            violation.rule,
            &violation.message,
            &output,
        ),
    }
}

fn report(outcome: Result<Verified>, output: &Output) -> Result<Exit> {
    match outcome {
        Ok(verified) => {
            output.print(&verified, &verified)?;
            Ok(Exit::Answered)
        }
        Err(error) if error.kind() == ErrorKind::Refuted => reject(
            "not certified",
            None,
            "certificate",
            &spelled(&error),
            output,
        ),
        Err(error) => Err(error),
    }
}

fn reject(
    verdict: &str,
    move_number: Option<usize>,
    rule: &str,
    message: &str,
    output: &Output,
) -> Result<Exit> {
    let json = json!({"valid": false, "move": move_number, "rule": rule, "message": message});
    output.print(format!("{verdict}: {message}\n"), &json)?;
    Ok(Exit::No)
}
