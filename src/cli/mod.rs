//! The command line. Each command has a file: flags in, a request or a library call, and text or
//! JSON out.

mod audit;
mod check;
mod circuit;
mod compile;
mod construct;
mod draw;
mod eval;
mod generate;
mod input;
mod limits;
mod output;
mod places;
mod save;
mod signals;
mod solve;
mod space;
mod spelling;
mod study;
mod synthesize;
mod trace;
mod tradeoff;
mod verify;

#[doc(hidden)]
pub use save::OutputFile;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use pebbling_model::error::{ErrorKind, Result};
use places::Places;
use std::ffi::OsString;

/// Pebble games and branching programs, with evidence you can check.
#[derive(Parser)]
#[command(
    name = "pebbling",
    bin_name = "pebbling",
    version,
    max_term_width = 110
)]
#[command(
    after_help = "Exit codes: 0 answered, 1 the answer is no, 2 bad usage or input, 3 stopped by a limit."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Solve(solve::Arguments),
    Tradeoff(tradeoff::Arguments),
    Verify(verify::Arguments),
    Circuit(circuit::Arguments),
    Compile(compile::Arguments),
    Check(check::Arguments),
    Synthesize(synthesize::Arguments),
    Trace(trace::Arguments),
    Audit(audit::Arguments),
    Study(study::Arguments),
    Construct(construct::Arguments),
    Generate(generate::Arguments),
    Eval(eval::Arguments),
    Space(space::Arguments),
    Draw(draw::Arguments),
    /// Print a completion script for a shell.
    #[command(after_help = "Example:\n  pebbling completions bash > pebbling.bash")]
    Completions {
        shell: clap_complete::Shell,
    },
}

/// How a command ends when it has something to print.
#[derive(Clone, Copy, PartialEq)]
enum Exit {
    Answered = 0,
    No = 1,
    Stopped = 3,
}

/// Runs a command line, whose first word is the program's name, and gives its exit code.
pub fn run(words: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> u8 {
    let (command, places) = match parse(words) {
        Ok(parsed) => parsed,
        Err(usage) => {
            usage.print().ok();
            return if usage.use_stderr() { 2 } else { 0 };
        }
    };
    match dispatch(command, &places) {
        Ok(exit) => exit as u8,
        Err(error) => {
            output::tell(format!("error: {}", spelling::spelled(&error)));
            exit_code(error.kind())
        }
    }
}

fn parse(
    words: impl IntoIterator<Item = impl Into<OsString> + Clone>,
) -> Result<(Command, Places), clap::Error> {
    let mut parser = Arguments::command();
    let matches = parser.try_get_matches_from_mut(words)?;
    let command = Arguments::from_arg_matches(&matches)?.command;
    let places = matches
        .subcommand()
        .and_then(|(name, matches)| Some(Places::of(parser.find_subcommand(name)?, matches)));
    Ok((command, places.unwrap_or_default()))
}

fn exit_code(kind: ErrorKind) -> u8 {
    match kind {
        ErrorKind::Refuted => Exit::No as u8,
        ErrorKind::Input => 2,
        ErrorKind::Limit => Exit::Stopped as u8,
        ErrorKind::Internal => 70,
    }
}

fn dispatch(command: Command, places: &Places) -> Result<Exit> {
    places.keep_apart(match &command {
        Command::Solve(arguments) => arguments.renews_start(),
        Command::Synthesize(arguments) => arguments.renews_start(),
        _ => false,
    })?;
    match command {
        Command::Solve(arguments) => solve::run(arguments),
        Command::Tradeoff(arguments) => tradeoff::run(arguments),
        Command::Verify(arguments) => verify::run(arguments),
        Command::Circuit(arguments) => circuit::run(arguments),
        Command::Compile(arguments) => compile::run(arguments),
        Command::Check(arguments) => check::run(arguments),
        Command::Synthesize(arguments) => synthesize::run(arguments, places),
        Command::Trace(arguments) => trace::run(arguments),
        Command::Audit(arguments) => audit::run(arguments),
        Command::Study(arguments) => study::run(arguments),
        Command::Construct(arguments) => construct::run(arguments),
        Command::Generate(arguments) => generate::run(arguments),
        Command::Eval(arguments) => eval::run(arguments),
        Command::Space(arguments) => space::run(arguments),
        Command::Draw(arguments) => draw::run(arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "pebbling", &mut script);
            output::write(None, |out| out.write_all(&script)).map(|()| Exit::Answered)
        }
    }
}
