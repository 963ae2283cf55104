//! `pebbling verify`.

use super::Exit;
use super::input::{GameFlags, GraphFlags, WeightFlags, load, load_graph, read_apart};
use super::limits::Limits;
use super::output::Output;
use clap::ArgGroup;
use pebbling_checker::certificate::{CertificateChecker, Verified};
use pebbling_model::error::{ErrorKind, Result};
use pebbling_model::game::Strategy;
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
    mut_group("WeightFlags", |flags| flags.conflicts_with("strategy")),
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
    weights: WeightFlags,
    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit> {
    let Arguments {
        certificate,
        output,
        ..
    } = arguments;
    let subject = arguments
        .strategy
        .or(arguments.graph.clone())
        .unwrap_or_default();
    read_apart(&subject, certificate.as_deref())?;
    let checker = certificate.map(CertificateChecker::open).transpose()?;
    let limits = arguments.limits.patient();
    if arguments.graph.is_some()
        && let Some(checker) = checker
    {
        let rules = arguments.game.rules(&arguments.weights)?;
        let graph = load_graph(&subject, &arguments.weights.options(&arguments.graph_flags))?;
        return report(
            limits.within(|budget| checker.check_graph(&graph, rules, budget)),
            &output,
        );
    }
    let strategy = load(&subject, Strategy::read)?;
    match (strategy.verify(), checker) {
        (Ok(_), Some(checker)) => report(
            limits.within(|budget| checker.check(&strategy, budget)),
            &output,
        ),
        (Ok(cost), None) => {
            let mut json = json!({"valid": true, "pebbles": cost.pebbles, "time": cost.time});
            if let Some(total) = cost.cost {
                json["cost"] = json!(total);
            }
            output.print(format!("legal: {cost} ({})\n", strategy.rules()), &json)?;
            Ok(Exit::Answered)
        }
        (Err(violation), _) => reject(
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
            &error.to_string(),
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
