//! The flags for time, memory and threads, with Ctrl-C, the progress line and the log.

use super::output::tell;
use super::signals::{Caught, SIGINT};
use crate::request::LimitChoices;
use indicatif::{ProgressBar, ProgressStyle};
use pebbling_model::budget::{Budget, Room};
use pebbling_model::graph::Size;
use pebbling_model::internal::*;
use std::time::{Duration, Instant};

const DEFAULT_SECONDS: u64 = 60;

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
pub(super) struct Limits {
    /// Stop after this long and say what is known; `none` for no limit [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Stop before using this much memory, such as 500M or 4GiB [default: 3/4 of what is free]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    memory_limit: Option<usize>,
    /// Use this many threads [default: every core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=pebbling_model::limits::THREADS as i64))]
    threads: Option<u16>,
    /// Say on standard error which methods the solver runs, and what each gains
    #[arg(long)]
    verbose: bool,
    /// The clock starts with the command, so reading the input counts.
    #[arg(skip = Instant::now())]
    started: Instant,
}

impl Limits {
    /// These limits, with none on time unless the user gave one.
    pub fn patient(mut self) -> Self {
        self.time_limit.get_or_insert(Duration::MAX);
        self
    }

    fn choices(&self) -> LimitChoices {
        LimitChoices {
            time: self
                .time_limit
                .unwrap_or(Duration::from_secs(DEFAULT_SECONDS)),
            memory: self.memory_limit,
            threads: self.threads.map(usize::from),
        }
    }

    /// The memory for reading the inputs.
    pub fn room(&self) -> Room {
        self.choices().room()
    }

    /// Does `work` within the limits. Until it is done, Ctrl-C acts like one of them.
    pub fn within<T>(&self, work: impl FnOnce(&Budget) -> T) -> T {
        let caught = Caught::new(&[SIGINT]);

        // The bar draws nothing unless standard error is a terminal.
        let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}");
        let bar = ProgressBar::new_spinner()
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
        let (shown, ticking) = (bar.clone(), std::sync::Once::new());
        let mut budget = self
            .choices()
            .budget(self.started.elapsed())
            .interrupt(caught.flag.clone());
        if !bar.is_hidden() {
            budget = budget.progress(move |status| {
                if shown.elapsed() > Duration::from_millis(300) {
                    shown.set_message(status.to_owned());
                    ticking.call_once(|| shown.enable_steady_tick(Duration::from_millis(200)));
                }
            });
        }
        if self.verbose {
            let bar = bar.clone();
            budget = budget.log(move |line| bar.suspend(|| tell(line)));
        }
        let result = work(&budget);
        bar.finish_and_clear();
        if self.time_limit.is_none() && budget.has_timed_out() {
            tell(format!(
                "note: the default time limit of {DEFAULT_SECONDS} s was reached; --time-limit changes it"
            ));
        }
        result
    }
}

fn seconds(text: &str) -> Result<Duration, String> {
    match text.trim().trim_end_matches('s').parse::<f64>() {
        _ if text.eq_ignore_ascii_case("none") => Ok(Duration::MAX),
        Ok(seconds) if seconds >= 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("expected a number of seconds, such as 2.5, or `none`".to_owned()),
    }
}

fn bytes(text: &str) -> Result<usize, String> {
    match text
        .parse()
        .ok()
        .map(|size: Size| size.amount.approximately())
    {
        Some(bytes) if bytes >= f64::from(1 << 20) => Ok(bytes as usize),
        _ => Err("expected a size of at least 1M, such as 500M or 4GiB".to_owned()),
    }
}
