//! Pictures: pages for the browser, and SVG, DOT and TikZ figures.

mod amounts;
mod curves;
mod diagram;
mod dot;
mod explorers;
mod frames;
mod html;
mod layout;
mod lifetimes;
mod play;
mod plot;
mod replay;
mod reports;
mod strategy_page;
mod svg;
mod tikz;

use derive_setters::Setters;
use diagram::Diagram;
use frames::Frames;
use pebbling_checker::check::Report;
use pebbling_circuit::CircuitCurve;
use pebbling_model::error::{Error, Result, bail};
use pebbling_model::game::{Pebbles, Strategy};
use pebbling_model::graph::{Graph, ReadOptions};
use pebbling_model::internal::*;
use pebbling_model::json::Entries;
use pebbling_model::problem::Input;
use pebbling_model::program::Program;
use pebbling_model::source::Source;
use pebbling_model::text::{counted, named_enum};
use pebbling_solver::{Solution, Tradeoff};
use pebbling_theory::argument::{Audit, Study, Trace};
use serde_json::value::RawValue;
use strategy_page::StrategyPage;

named_enum! {
    /// What kind of file to draw.
    pub enum Medium as "picture format" {
        /// A page that opens from disk.
        Html = "html",
        /// A vector image.
        Svg = "svg",
        /// Graphviz source.
        Dot = "dot",
        /// A TikZ document for pdflatex.
        Tex = "tex",
    }
}

/// What to draw of a subject.
#[derive(Clone, Debug, Default, Setters)]
#[setters(strip_option)]
#[non_exhaustive]
pub struct DrawOptions {
    /// For a figure of a strategy or a trace, the steps to show, from 0. By default all if they are
    /// few, and else a spread.
    #[setters(into)]
    pub steps: Vec<usize>,
    /// The most nodes or states to draw. By default 1,000 nodes, 300 in TikZ, and 150 states.
    pub max_nodes: Option<usize>,
    /// The graph's name, for the heading of its page, or that of a strategy or a trade-off.
    #[setters(into)]
    pub name: Option<String>,
}

/// A finished picture.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Drawing {
    /// The file's contents.
    pub text: String,
    /// What was left out to keep it readable.
    pub notes: Vec<String>,
}

macro_rules! subjects {
    ($($(#[$doc:meta])* $type:ident,)*) => {
        /// Something that can be drawn. Each has a `From` for a reference to it.
        #[derive(Clone, Copy, Debug)]
        pub enum Subject<'a> {
            $($(#[$doc])* $type(&'a $type),)*
        }

        $(impl<'a> From<&'a $type> for Subject<'a> {
            fn from(subject: &'a $type) -> Self {
                Self::$type(subject)
            }
        })*
    };
}

subjects! {
    /// A bare graph.
    Graph,
    /// A strategy: an explorer with a play mode, or a strip of steps.
    Strategy,
    /// A strategy with what is proved about it.
    Solution,
    /// A branching program.
    Program,
    /// An input, with its nodes' values.
    Input,
    /// A path beside its pebbling, or a strip of steps.
    Trace,
    /// Verdicts with their witnesses, as a page.
    Report,
    /// Bottleneck states and their shares, as a page.
    Audit,
    /// A study as a page, or its chart as SVG.
    Study,
    /// The curve, as a page or SVG.
    Tradeoff,
    /// Toffolis against qubits, as a page or SVG.
    CircuitCurve,
}

impl DrawOptions {
    fn nodes(&self, medium: Medium) -> usize {
        self.max_nodes
            .unwrap_or(if medium == Medium::Tex { 300 } else { 1000 })
            .max(1)
    }

    /// A page that steps through all moves, with its notes.
    fn explorer(&self, (text, mut notes): (String, Vec<String>)) -> Drawing {
        if !self.steps.is_empty() {
            notes.push("A page has every step. Only a figure shows a choice of them.".to_owned());
        }
        Drawing { text, notes }
    }

    fn title(&self, subject: &str) -> String {
        match &self.name {
            Some(name) => format!("{subject}: {name}"),
            None => subject.to_owned(),
        }
    }

    fn states(&self) -> usize {
        self.max_nodes.unwrap_or(150).max(1)
    }
}

/// Draws a subject.
///
/// ```
/// use pebbling::{DrawOptions, Graph, Medium, draw};
///
/// let options = DrawOptions::default().max_nodes(7);
/// let drawing = draw(&Graph::family("tree:4")?, Medium::Svg, &options)?;
/// assert!(drawing.text.starts_with("<svg") && drawing.notes[0].contains("7 nodes"));
/// # Ok::<(), pebbling::Error>(())
/// ```
///
/// # Errors
///
/// [`Input`](pebbling_model::error::ErrorKind::Input) if the subject has no picture in that medium, or lacks a step
/// that is asked for.
pub fn draw<'a>(
    subject: impl Into<Subject<'a>>,
    medium: Medium,
    options: &DrawOptions,
) -> Result<Drawing> {
    let subject = subject.into();
    let has_steps = matches!(
        subject,
        Subject::Strategy(_) | Subject::Solution(_) | Subject::Trace(_)
    );
    if !has_steps && !options.steps.is_empty() {
        bail!("only a strategy or a trace has steps to choose from");
    }
    let (nodes, whole) = (options.nodes(medium), |text: String| {
        Ok(Drawing {
            text,
            notes: Vec::new(),
        })
    });
    let single = |title: &str, subtitle: String, diagram: Diagram| match medium {
        Medium::Html => {
            let notes = Vec::from_iter(diagram.reduction.clone());
            Ok(Drawing {
                text: html::page(title, &subtitle, &html::figure(diagram), None),
                notes,
            })
        }
        _ => Ok(figure(&[diagram], medium)),
    };
    match (subject, medium) {
        (Subject::Graph(graph), _) => {
            let subtitle = format!(
                "{}, {}",
                counted(graph.node_count(), "node"),
                counted(graph.edge_count(), "edge")
            );
            single(
                &options.title("Graph"),
                subtitle,
                Diagram::of_graph(graph, nodes),
            )
        }
        (Subject::Program(program), _) => single(
            "Program",
            program.headline(),
            Diagram::of_program(program, None, &[], options.states()),
        ),
        (Subject::Input(input), Medium::Html) => whole(html::page(
            "Input",
            &input.problem().to_string(),
            &reports::input_markup(input, &[]),
            None,
        )),
        (Subject::Input(input), _) => Ok(figure(&[Diagram::of_input(input, nodes)], medium)),
        (Subject::Strategy(strategy), _) => draw_strategy(strategy, None, None, medium, options),
        (Subject::Solution(it), _) => {
            draw_strategy(&it.strategy, Some(it), it.budget, medium, options)
        }
        (Subject::Trace(trace), _) => draw_trace(
            &serde_json::to_value(trace).map_err(Error::internal)?,
            medium,
            options,
        ),
        (Subject::Report(report), Medium::Html) => whole(reports::check(report, options.states())),
        (Subject::Audit(audit), Medium::Html) => whole(reports::audit(audit)),
        (Subject::Study(study), Medium::Html) => whole(reports::study(study)),
        (Subject::Study(study), Medium::Svg) => whole(reports::study_plot(study).svg(true)),
        (Subject::Tradeoff(curve), Medium::Html) => whole(curves::tradeoff(curve, options)),
        (Subject::Tradeoff(curve), Medium::Svg) => whole(curves::tradeoff_plot(curve).svg(true)),
        (Subject::CircuitCurve(curve), Medium::Html) => whole(curves::circuit(curve)),
        (Subject::CircuitCurve(curve), Medium::Svg) => whole(curves::circuit_plot(curve).svg(true)),
        _ => bail!("this cannot be drawn as {medium}; html shows it"),
    }
}

/// Draws whatever a file holds: a graph, a strategy, a program, an input or a trace.
///
/// ```
/// use pebbling::{DrawOptions, Medium, ReadOptions, Source, draw_file};
///
/// # std::env::set_current_dir("../..").unwrap();
/// let file = Source::open("examples/guess.bp")?;
/// let drawing = draw_file(&file, &ReadOptions::default(), Medium::Tex, &DrawOptions::default())?;
/// assert!(drawing.text.contains("tikzpicture"));
/// # Ok::<(), pebbling::Error>(())
/// ```
///
/// # Errors
///
/// [`Input`](pebbling_model::error::ErrorKind::Input) if the file is none of these or is malformed, and as for
/// [`draw`].
pub fn draw_file(
    source: &Source,
    reading: &ReadOptions,
    medium: Medium,
    options: &DrawOptions,
) -> Result<Drawing> {
    const OWN_GRAPH: &str = "this file has its own, which is drawn as it is";
    // A file that is not text can still be a binary circuit.
    let text = if source.bytes().starts_with(b"aig ") {
        ""
    } else {
        source.text()?
    };
    if text.trim_start().starts_with('{') {
        let keys: Entries<&RawValue> = source.json("a strategy, a trace or an input")?;
        let has = |name: &str| keys.0.iter().any(|(key, _)| key.0 == name);
        if has("nodes") && !has("k") && (has("links") || has("edges")) {
            return draw(&Graph::read(source, reading)?, medium, options);
        }
        reading.refuse_all(OWN_GRAPH)?;
        return match keys
            .0
            .iter()
            .map(|(key, _)| &*key.0)
            .find(|key| ["steps", "nodes"].contains(key))
        {
            Some("steps") => draw_trace(&source.json("a trace")?, medium, options)
                .map_err(|error| source.error(error)),
            Some(_) => draw(&Input::read(source)?, medium, options),
            None => {
                let budget = keys.0.iter().find(|(key, _)| key.0 == "budget");
                let budget = budget.and_then(|(_, text)| serde_json::from_str(text.get()).ok());
                draw_strategy(&Strategy::read(source)?, None, budget, medium, options)
            }
        };
    }
    let has_line = |keyword: &str| {
        text.lines().any(|line| {
            line.split_whitespace()
                .next()
                .is_some_and(|it| it.eq_ignore_ascii_case(keyword))
        })
    };
    if source.extension() == "bp" || has_line("k") && has_line("start") && text.contains(':') {
        reading.refuse_all(OWN_GRAPH)?;
        return draw(&Program::read(source)?, medium, options);
    }
    draw(&Graph::read(source, reading)?, medium, options)
}

fn figure(panels: &[Diagram], medium: Medium) -> Drawing {
    let text = match medium {
        Medium::Dot => dot::strip(panels),
        Medium::Tex => tikz::strip(panels),
        Medium::Html | Medium::Svg => svg::strip(panels, true),
    };
    Drawing {
        text,
        notes: Vec::from_iter(panels[0].reduction.clone()),
    }
}

fn draw_strategy(
    strategy: &Strategy,
    solution: Option<&Solution>,
    budget: Option<Pebbles>,
    medium: Medium,
    options: &DrawOptions,
) -> Result<Drawing> {
    if medium == Medium::Html {
        let page = StrategyPage {
            strategy,
            solution,
            budget,
        };
        return Ok(options.explorer(page.draw(options)));
    }
    let frames = Frames::of_strategy(strategy, usize::MAX);
    let violation = strategy.verify().err();
    let mut drawing = figure(
        &frames.panels(&options.steps, options.nodes(medium))?,
        medium,
    );
    drawing
        .notes
        .extend(violation.map(|violation| format!("The strategy is illegal: {violation}")));
    Ok(drawing)
}

/// Draws a trace from its JSON.
fn draw_trace(trace: &serde_json::Value, medium: Medium, options: &DrawOptions) -> Result<Drawing> {
    if medium == Medium::Html {
        return explorers::trace(trace, options.nodes(medium)).map(|page| options.explorer(page));
    }
    Ok(figure(
        &Frames::of_trace(trace)?.panels(&options.steps, options.nodes(medium))?,
        medium,
    ))
}
