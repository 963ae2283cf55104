//! `pebbling draw`, and the `--html` flag of the other commands.

use super::Exit;
use super::input::{AttributeFlags, GraphFlags, load};
use super::output::{file, tell, write};
use super::save::{Written, writable};
use super::spelling::warn;
use pebbling_draw::{DrawOptions, Drawing, Medium, Subject, draw, draw_file};
use pebbling_model::budget::Room;
use pebbling_model::error::{Error, Result};
use pebbling_model::graph::{Graph, family_named};
use pebbling_model::internal::*;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

/// Draw a graph, strategy, program, input or trace
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pebbling solve tree:3 --game fractional --json | pebbling draw - --steps 5-8 -o strip.tex"
)]
pub(super) struct Arguments {
    /// A file, `-`, or a family of graphs
    file: PathBuf,
    /// The picture to write: .html, .svg, .dot or .tex
    #[arg(short, long, value_name = "OUT", value_parser = writable())]
    output: Written,
    /// The kind of picture [default: by the extension of OUT]
    #[arg(long = "as", value_name = "KIND", ignore_case = true)]
    medium: Option<Medium>,
    /// The steps of a strategy or trace to show in a figure, from 0, such as 7 or 0,4-6 [default: a
    /// spread]
    #[arg(long, visible_alias = "step", value_name = "LIST", value_delimiter = ',', value_parser = steps)]
    steps: Vec<RangeInclusive<usize>>,
    /// Draw at most N nodes or states [default: 1000 nodes, 300 in TikZ; 150 states]
    #[arg(long, value_name = "N")]
    max_nodes: Option<usize>,
    #[command(flatten)]
    graph_flags: GraphFlags,
    #[command(flatten)]
    attributes: AttributeFlags,
}

fn steps(text: &str) -> Result<RangeInclusive<usize>, &'static str> {
    let (first, last) = text
        .split_once('-')
        .or(text.split_once(".."))
        .unwrap_or((text, text));
    let range = first
        .trim()
        .parse()
        .ok()
        .zip(last.trim().parse().ok())
        .map(|(first, last)| first..=last);
    range
        .filter(|range| !range.is_empty())
        .ok_or("expected a step such as 7, or a range such as 4-6")
}

pub(super) fn run(arguments: Arguments) -> Result<Exit> {
    let extension = arguments
        .output
        .extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    let by_extension = || match extension.as_str() {
        "htm" => Ok(Medium::Html),
        "gv" => Ok(Medium::Dot),
        other => other.parse().map_err(|_| {
            Error::input("name the output .html, .svg, .dot or .tex, or say which with --as")
        }),
    };
    let medium = arguments.medium.map_or_else(by_extension, Ok)?;
    let steps = arguments
        .steps
        .into_iter()
        .flatten()
        .take(pebbling_model::limits::PANELS + 1)
        .collect();
    let mut options = DrawOptions::default();
    options.steps = steps;
    options.max_nodes = arguments.max_nodes;
    options.name = name_of(&arguments.file);
    let reading = arguments.attributes.options(&arguments.graph_flags);
    let drawing = match family_named(&arguments.file) {
        Some(_) => {
            let graph = Graph::load_noting(&arguments.file, &reading, &Room::default(), &mut warn)?;
            draw(&graph, medium, &options)
        }
        None => load(&arguments.file, &Room::default(), |source| {
            draw_file(source, &reading, medium, &options)
        }),
    };
    save(drawing?, &arguments.output).map(|()| Exit::Answered)
}

fn save(drawing: Drawing, path: &Path) -> Result<()> {
    drawing
        .notes
        .iter()
        .for_each(|note| tell(format!("warning: {note}")));
    write(Some(path), |out| out.write_all(drawing.text.as_bytes()))
}

#[derive(clap::Args)]
pub(super) struct Page {
    /// Also write the result as a page that opens in a browser
    #[arg(long, value_name = "FILE", value_parser = writable())]
    html: Option<Written>,
}

/// A file's name without its folder, or a family's. Standard input has none.
fn name_of(path: &Path) -> Option<String> {
    let name = file(Some(path))?.file_name()?;
    Some(name.to_string_lossy().into_owned())
}

impl Page {
    pub fn write<'a>(&self, subject: impl Into<Subject<'a>>) -> Result<()> {
        self.write_about(None, subject)
    }

    /// `graph` is the argument that the heading names.
    pub fn write_about<'a>(
        &self,
        graph: Option<&Path>,
        subject: impl Into<Subject<'a>>,
    ) -> Result<()> {
        let Some(path) = &self.html else {
            return Ok(());
        };
        let mut options = DrawOptions::default();
        options.name = graph.and_then(name_of);
        save(draw(subject, Medium::Html, &options)?, path)
    }
}
