//! The `pebbling` command.

fn main() -> std::process::ExitCode {
    pebbling::cli::run(std::env::args_os()).into()
}
