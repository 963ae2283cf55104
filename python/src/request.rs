//! One request from Python, and the library call that answers it.

use crate::reply::{Reply, describe, reply, with_page, with_summary};
use pebbling::cli::{OutputFile, RuleChoices};
use pebbling::*;
use serde::Deserialize;
use serde_json::json;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Command {
    Solve,
    Tradeoff,
    Verify,
    VerifyCertificate,
    VerifyBound,
    Circuit,
    CircuitCurve,
    Compile,
    Parse,
    Check,
    States,
    Synthesize,
    VerifyStates,
    Trace,
    Audit,
    Study,
    Generate,
    Evaluate,
    Draw,
    Work,
}

/// Text, or the file to find it in.
#[derive(Deserialize)]
#[serde(untagged)]
enum Document {
    Text { name: String, text: String },
    Stored { path: Vec<u8> },
}

/// The path that `os.fsencode` gave these bytes for.
fn decode_path(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}

/// The union of all commands' arguments.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Request {
    command: Option<Command>,
    document: Option<Document>,
    input: Option<Document>,
    certificate: Option<Vec<u8>>,
    /// A graph is a file or family, or these nodes and edges.
    path: Option<Vec<u8>>,
    nodes: Vec<String>,
    edges: Vec<(String, String)>,
    targets: Vec<String>,
    format: Option<Format>,
    reverse: bool,
    pebble_inputs: bool,
    fold_wires: bool,
    directed: bool,
    header: Option<bool>,
    output_pins: Vec<String>,
    flip_flops: Vec<String>,
    /// A file's attributes, or the weights of `nodes`.
    size: Option<String>,
    cost: Option<String>,
    sizes: Option<Vec<Weight>>,
    costs: Option<Vec<Weight>>,
    game: Option<Game>,
    ending: Option<Ending>,
    slide: Option<bool>,
    recompute: bool,
    denominator: Option<u32>,
    pebbles: Option<String>,
    qubits: Option<usize>,
    xor_outputs: bool,
    minimize_time: bool,
    search: bool,
    heuristics_only: bool,
    max_moves: Option<usize>,
    seed: u64,
    height: Option<u32>,
    k: Option<u32>,
    require: Vec<Property>,
    goal: Option<Goal>,
    arguments: Vec<Argument>,
    path_number: usize,
    force: bool,
    sample: Option<std::num::NonZeroUsize>,
    method: Option<Method>,
    dirty: bool,
    medium: Option<Medium>,
    steps: Vec<usize>,
    time_limit: Option<f64>,
    memory_limit: Option<usize>,
    threads: Option<usize>,
    pub workers: usize,
    task: String,
}

fn source(document: &Option<Document>) -> Result<Source> {
    match document {
        Some(Document::Stored { path }) => Source::open(decode_path(path)),
        Some(Document::Text { name, text }) => Ok(Source::new(name, text.as_str())),
        None => Ok(Source::new("", "")),
    }
}

impl Request {
    /// An error names the argument at fault, since the user never sees the text.
    pub fn parse(text: &str) -> Result<Self, String> {
        serde_json::from_str(text).map_err(|error| {
            let fields: serde_json::Map<_, _> = serde_json::from_str(text).unwrap_or_default();
            let fault = |(key, value): (String, _)| {
                Some(format!(
                    "{key}: {}",
                    Self::deserialize(json!({&key: value})).err()?
                ))
            };
            fields
                .into_iter()
                .find_map(fault)
                .unwrap_or_else(|| error.to_string())
        })
    }

    pub fn budget(&self, mut budget: Budget, spent: f64) -> Budget {
        if let Some(limit) = self
            .time_limit
            .and_then(|seconds| Duration::try_from_secs_f64((seconds - spent).max(0.0)).ok())
        {
            budget = budget.time_limit(limit);
        }
        budget = self
            .memory_limit
            .into_iter()
            .fold(budget, Budget::process_memory_limit);
        self.threads.into_iter().fold(budget, Budget::threads)
    }

    fn graph(&self, notes: &mut Vec<String>) -> Result<Graph> {
        if let Some(path) = &self.path {
            let mut options = ReadOptions::default();
            (options.format, options.targets, options.reverse) =
                (self.format, self.targets.clone(), self.reverse);
            (options.pebble_inputs, options.fold_wires) = (self.pebble_inputs, self.fold_wires);
            (options.directed, options.header) = (self.directed, self.header);
            (options.output_pins, options.flip_flops) =
                (self.output_pins.clone(), self.flip_flops.clone());
            (options.size, options.cost) = (self.size.clone(), self.cost.clone());
            return Graph::load(decode_path(path), &options, |note| notes.push(note));
        }
        let mut builder = GraphBuilder::default();
        self.nodes
            .iter()
            .try_for_each(|node| builder.node(node).map(drop))?;
        self.edges.iter().try_for_each(|(a, b)| {
            if self.reverse {
                builder.edge(b, a)
            } else {
                builder.edge(a, b)
            }
        })?;
        let mut graph = builder.build()?;
        if let Some(sizes) = self.sizes.clone() {
            graph = graph.with_sizes(sizes)?;
        }
        if let Some(costs) = self.costs.clone() {
            graph = graph.with_costs(costs)?;
        }
        if self.targets.is_empty() {
            Ok(graph)
        } else {
            graph.with_targets(&self.targets)
        }
    }

    fn rules(&self, start: Option<&Strategy>, notes: &mut Vec<String>) -> Result<Rules> {
        let choices = RuleChoices::default()
            .game(self.game)
            .ending(self.ending)
            .slide(self.slide)
            .bans_recomputing(!self.recompute)
            .denominator(self.denominator)
            .has_sizes(self.size.is_some() || self.sizes.is_some());
        choices.rules(start, |note| notes.push(note))
    }

    fn strategy(&self, document: &Source, notes: &mut Vec<String>) -> Result<Option<Strategy>> {
        if self.document.is_none() {
            return Ok(None);
        }
        let strategy = Strategy::read(document)?;
        notes.extend(document.notes());
        Ok(Some(strategy))
    }

    /// The tree of the height that is given, or else the graph.
    fn problem(&self, k: u32, notes: &mut Vec<String>) -> Result<Problem> {
        match self.height {
            Some(height) => Problem::tree(height, k),
            None => Problem::on(&self.graph(notes)?, k),
        }
    }

    fn game(
        &self,
        graph: &Graph,
        document: &Source,
        notes: &mut Vec<String>,
    ) -> Result<(Rules, SolveOptions)> {
        if self.search && self.heuristics_only {
            notes.push("no search is run, since heuristics_only is set too".to_owned());
        }
        let mut options = SolveOptions::default();
        (options.minimize_time, options.search) = (self.minimize_time, self.search);
        (options.seed, options.max_moves, options.heuristics_only) =
            (self.seed, self.max_moves, self.heuristics_only);
        options.start = self.strategy(document, notes)?;
        let rules = self.rules(options.start.as_ref(), notes)?;
        if let Some(allowance) = &self.pebbles {
            options.pebbles = Some(allowance.parse::<Allowance>()?.pebbles(graph, rules)?);
        }
        Ok((rules, options))
    }

    fn solve(
        &self,
        document: &Source,
        notes: &mut Vec<String>,
        budget: &Budget,
        interrupt: &AtomicBool,
    ) -> Result<Solution> {
        let file = self.certificate_file()?;
        let graph = self.graph(notes)?;
        let (rules, options) = self.game(&graph, document, notes)?;
        let Some(file) = file else {
            return solve(&graph, rules, &options, budget);
        };
        let certified = certify(&graph, rules, &options, budget)?;
        file.write(interrupt, |out| certified.certificate.write(out))?;
        certified.solution
    }

    fn evaluate(
        &self,
        document: &Source,
        notes: &mut Vec<String>,
        budget: &Budget,
    ) -> Result<Evaluation> {
        let input = Input::read(&source(&self.input)?)?;
        let mut options = EvaluateOptions::default();
        options.strategy = self.strategy(document, notes)?;
        options.dirty = self.dirty.then_some(self.seed);
        let method = self.method.unwrap_or(Method::Direct);
        evaluate(&input, method, &options, budget)
    }

    fn netlist(&self, document: &Source) -> Result<(Netlist, CircuitOptions)> {
        let (mut reading, mut options) = (ReadOptions::default(), CircuitOptions::default());
        reading.format = self.format;
        (options.qubits, options.xor_outputs) = (self.qubits, self.xor_outputs);
        (options.seed, options.max_moves) = (self.seed, self.max_moves);
        Ok((Netlist::read(document, &reading)?, options))
    }

    fn certificate_file(&self) -> Result<Option<OutputFile>> {
        let path = self.certificate.as_deref().map(decode_path);
        path.map(OutputFile::new).transpose()
    }

    fn synthesize(
        &self,
        start: Option<Program>,
        notes: &mut Vec<String>,
        budget: &Budget,
        interrupt: &AtomicBool,
    ) -> Result<Synthesis> {
        let known = start.as_ref().map(Program::problem);
        let k = self.k.or(known.map(Problem::k)).unwrap_or_default();
        let has_graph = self.path.is_some() || !self.nodes.is_empty() || !self.edges.is_empty();
        let problem = match known {
            Some(known) if self.height.is_none() && !has_graph => Problem::on(known.graph(), k)?,
            _ => self.problem(k, notes)?,
        };
        let goal = self.goal.or(start.as_ref().map(Program::goal));
        let mut options = SynthesizeOptions::default();
        (options.require, options.start, options.seed) = (self.require.clone(), start, self.seed);
        let file = self.certificate_file()?;
        let found = synthesize(&problem, goal.unwrap_or(Goal::Value), &options, budget)?;
        if let Some(file) = file {
            file.write(interrupt, |out| found.write_certificate(out))?;
        }
        Ok(found)
    }

    pub fn answer(&self, budget: &Budget, interrupt: &AtomicBool) -> Result<Reply> {
        let (document, mut notes) = (source(&self.document)?, Vec::new());
        let program = || Program::read(&document);
        let input = || Input::read(&source(&self.input)?);
        let checker = || {
            CertificateChecker::open(decode_path(self.certificate.as_deref().unwrap_or_default()))
        };
        let (height, k) = (self.height.unwrap_or_default(), self.k.unwrap_or_default());
        let mut answer = match self.command.as_ref().unwrap_or(&Command::Parse) {
            Command::Solve => with_summary(&self.solve(&document, &mut notes, budget, interrupt)?),
            Command::Tradeoff => {
                let graph = self.graph(&mut notes)?;
                let (rules, options) = self.game(&graph, &document, &mut notes)?;
                with_page(&tradeoff(&graph, rules, &options, budget)?)?
            }
            Command::Verify => {
                let cost = Strategy::read(&document)?.verify();
                reply(&cost.map_err(Error::from)?, "")
            }
            Command::VerifyCertificate => {
                reply(&checker()?.check(&Strategy::read(&document)?, budget)?, "")
            }
            Command::VerifyBound => {
                let graph = self.graph(&mut notes)?;
                let rules = self.rules(None, &mut notes)?;
                reply(&checker()?.check_graph(&graph, rules, budget)?, "")
            }
            Command::Circuit => {
                let (netlist, options) = self.netlist(&document)?;
                circuit(&netlist, &options, budget).map(|it| reply(&it, &it))?
            }
            Command::CircuitCurve => {
                let (netlist, options) = self.netlist(&document)?;
                with_page(&circuit_curve(&netlist, &options, budget)?)?
            }
            Command::Compile => {
                let program = compile(
                    &Strategy::read(&document)?,
                    k,
                    self.goal.unwrap_or(Goal::Value),
                )?
                .program;
                describe(&program)
            }
            Command::Parse => describe(&program()?),
            Command::Check => with_page(&check(&program()?, budget)?)?,
            Command::States => {
                let states = state_sets(&program()?, budget)?;
                // Python refuses to parse very long decimal numbers.
                let entry = |it: &StateSets| {
                    json!([
                        it.state,
                        it.reach.to_str_radix(16),
                        it.complete.to_str_radix(16),
                        it
                    ])
                };
                reply(&states.iter().map(entry).collect::<Vec<_>>(), "")
            }
            Command::Synthesize => {
                let start = self.document.as_ref().map(|_| program()).transpose()?;
                self.synthesize(start, &mut notes, budget, interrupt)
                    .map(|it| reply(&it, &it))?
            }
            Command::VerifyStates => reply(&checker()?.check_program(&program()?, budget)?, ""),
            Command::Trace => {
                let mut options = TraceOptions::default();
                options.input = self.input.as_ref().map(|_| input()).transpose()?;
                (options.seed, options.path, options.force) =
                    (self.seed, self.path_number, self.force);
                let argument = self.arguments.first().copied().unwrap_or(Argument::Thrifty);
                trace(&program()?, argument, &options, budget).map(|it| reply(&it, &it))?
            }
            Command::Audit => {
                let mut options = AuditOptions::default();
                (options.arguments, options.force, options.seed) =
                    (self.arguments.clone(), self.force, self.seed);
                options.sample = self.sample.map(usize::from);
                with_page(&audit(&program()?, &options, budget)?)?
            }
            Command::Study => with_page(&study(height, k, budget)?)?,
            Command::Generate => {
                reply(&Input::random(&self.problem(k, &mut notes)?, self.seed), "")
            }
            Command::Evaluate => self
                .evaluate(&document, &mut notes, budget)
                .map(|it| reply(&it, &it))?,
            Command::Work => reply(&(), work(&self.task, budget)?),
            Command::Draw => {
                let mut options = DrawOptions::default();
                options.steps.clone_from(&self.steps);
                let drawing = draw_file(
                    &document,
                    &Default::default(),
                    self.medium.unwrap_or(Medium::Svg),
                    &options,
                )?;
                notes = drawing.notes;
                reply(&(), drawing.text)
            }
        };
        // A program that Python holds as text has given its notes already, when it was parsed.
        if matches!(
            self.command,
            Some(
                Command::Parse
                    | Command::Verify
                    | Command::VerifyCertificate
                    | Command::Compile
                    | Command::Circuit
                    | Command::CircuitCurve
            )
        ) {
            notes.extend(document.notes());
        }
        answer.notes = notes;
        Ok(answer)
    }
}
