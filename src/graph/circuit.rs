//! A netlist as the circuit readers see it, and its translation into a graph to pebble.

use super::mentions::Mentions;
use super::{Dag, Graph, GraphBuilder, Names, ReadOptions, check_size, refuse_cycle};
use crate::error::Result;
use crate::source::Source;
use crate::text::{abridged, counted, quoted};

#[derive(Clone, Copy, PartialEq)]
enum Driver {
    Missing,
    Input,
    /// A gate without operands is a constant.
    Gate,
}

#[derive(Clone, Copy)]
enum Role {
    Driven(Driver),
    /// Of the gate that was defined last.
    Operand,
    Output,
}

/// Signals may be used before they are defined. Each call takes the line that it comes from, for
/// messages.
pub(super) struct Circuit<'a> {
    source: &'a Source,
    mentions: Mentions<(Role, u32)>,
    wires: usize,
    latches: usize,
    /// Whether the signals that nothing drives are inputs, which BLIF tools allow.
    pub frees_undriven_signals: bool,
}

impl<'a> Circuit<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self {
            source,
            mentions: Mentions::default(),
            wires: 0,
            latches: 0,
            frees_undriven_signals: false,
        }
    }

    fn mention(&mut self, name: &str, role: Role, line: usize) -> Result<()> {
        self.wires += usize::from(matches!(role, Role::Operand));
        let mention =
            check_size(0, self.wires).and_then(|()| self.mentions.push(name, (role, line as u32)));
        mention
            .map(drop)
            .map_err(|error| self.source.error_at(line, error))
    }

    pub fn input(&mut self, name: &str, line: usize) -> Result<()> {
        self.mention(name, Role::Driven(Driver::Input), line)
    }

    pub fn output(&mut self, name: &str, line: usize) -> Result<()> {
        self.mention(name, Role::Output, line)
    }

    pub fn gate<S: AsRef<str>>(
        &mut self,
        name: &str,
        operands: impl IntoIterator<Item = S>,
        line: usize,
    ) -> Result<()> {
        self.mention(name, Role::Driven(Driver::Gate), line)?;
        operands
            .into_iter()
            .try_for_each(|operand| self.mention(operand.as_ref(), Role::Operand, line))
    }

    pub fn latch(&mut self, name: &str, next: &str, line: usize) -> Result<()> {
        self.flip_flop([name], [next], line)
    }

    /// Cuts the circuit here: what the flip-flop holds is an input, and what decides its next value
    /// is an output.
    pub fn flip_flop<S: AsRef<str>>(
        &mut self,
        present: impl IntoIterator<Item = S>,
        next: impl IntoIterator<Item = S>,
        line: usize,
    ) -> Result<()> {
        self.latches += 1;
        present
            .into_iter()
            .try_for_each(|name| self.input(name.as_ref(), line))?;
        next.into_iter()
            .try_for_each(|name| self.output(name.as_ref(), line))
    }

    pub fn into_graph(self, options: &ReadOptions) -> Result<Graph> {
        let source = self.source;
        let (names, signals, roles) = self
            .mentions
            .finish()
            .map_err(|error| source.error(error))?;
        let mut netlist = Netlist {
            names,
            latches: self.latches,
            ..Netlist::default()
        };
        for (signal, (role, line)) in signals.into_iter().zip(roles) {
            netlist.add(signal as usize, role, line as usize, source)?;
        }
        if self.frees_undriven_signals {
            netlist.free_undriven_signals(source);
        }
        netlist.into_graph(source, options)
    }
}

/// The circuit with its signals numbered.
#[derive(Default)]
struct Netlist {
    names: Names,
    /// Each signal's driver, and the line that defines it or, failing that, first uses it.
    drivers: Vec<(Driver, usize)>,
    definitions: Vec<usize>,
    wires: Vec<(usize, usize)>,
    outputs: Vec<usize>,
    latches: usize,
}

impl Netlist {
    fn add(&mut self, signal: usize, role: Role, line: usize, source: &Source) -> Result<()> {
        if signal == self.drivers.len() {
            self.drivers.push((Driver::Missing, line));
        }
        match role {
            Role::Operand => self
                .wires
                .extend(self.definitions.last().map(|&gate| (signal, gate))),
            Role::Output => self.outputs.push(signal),
            Role::Driven(driver) => {
                match std::mem::replace(&mut self.drivers[signal], (driver, line)) {
                    (Driver::Missing, _) => self.definitions.push(signal),
                    (Driver::Input, _) if driver == Driver::Input => {}
                    (_, first) => {
                        let name = quoted(self.names.get(signal));
                        return Err(source
                            .error_at(line, format!("{name} is already defined on line {first}")));
                    }
                }
            }
        }
        Ok(())
    }

    fn free_undriven_signals(&mut self, source: &Source) {
        let loose: Vec<usize> = (0..self.drivers.len())
            .filter(|&it| self.drivers[it].0 == Driver::Missing)
            .collect();
        if !loose.is_empty() {
            let names = abridged(
                &loose
                    .iter()
                    .map(|&signal| self.names.get(signal))
                    .collect::<Vec<_>>(),
                ", ",
                10,
            );
            source.note(format!(
                "nothing drives these signals, so they are read as inputs: {names}"
            ));
        }
        loose
            .iter()
            .for_each(|&signal| self.drivers[signal].0 = Driver::Input);
        self.definitions.extend(loose);
    }

    fn into_graph(self, source: &Source, options: &ReadOptions) -> Result<Graph> {
        let netlist = Dag::new(self.names.len(), &self.wires, &[]);
        let is_missing = |signal: usize| self.drivers[signal].0 == Driver::Missing;
        let has_output = !self.outputs.iter().all(|&output| is_missing(output));
        for signal in netlist.nodes().filter(|&signal| is_missing(signal)) {
            let (name, line) = (quoted(self.names.get(signal)), self.drivers[signal].1);
            // Some writers leave out the line of an output that is constant.
            if !netlist.parents(signal).is_empty() || !has_output {
                return Err(source.error_at(line, format!("{name} is used but never defined")));
            }
            source.note(format!(
                "line {line}: the output {name} is never defined, so it is read as a constant"
            ));
        }
        refuse_cycle(&netlist, &self.names).map_err(|error| source.error(error))?;
        if self.latches > 0 {
            let latches = if self.latches == 1 {
                "1 latch".to_owned()
            } else {
                format!("{} latches", self.latches)
            };
            source.note(format!(
                "cut at {latches}: present values are inputs, and next values are targets"
            ));
        }

        // The signal whose pebble each signal needs, if it needs one.
        let mut holder = vec![None; netlist.len()];
        for signal in netlist.post_order(netlist.nodes()) {
            holder[signal] = match (self.drivers[signal].0, netlist.children(signal)) {
                (Driver::Gate, &[only]) if options.fold_wires => holder[only],
                (Driver::Gate, [_, ..]) => Some(signal),
                (Driver::Input, _) if options.pebble_inputs => Some(signal),
                _ => None,
            };
        }
        let kept = || {
            self.definitions
                .iter()
                .copied()
                .filter(|&signal| holder[signal] == Some(signal))
        };
        let mut builder = GraphBuilder::on(kept().map(|signal| self.names.get(signal)).collect());
        let mut node = vec![0; netlist.len()];
        kept()
            .enumerate()
            .for_each(|(index, signal)| node[signal] = index);
        for gate in kept() {
            for operand in netlist
                .children(gate)
                .iter()
                .filter_map(|&operand| holder[operand])
            {
                builder.link(node[operand], node[gate])?;
            }
        }
        builder.targets = self
            .outputs
            .iter()
            .filter_map(|&output| Some(node[holder[output]?]))
            .collect();
        if self.outputs.is_empty() && kept().next().is_some() {
            source.note("the circuit declares no outputs, so its sinks are the targets");
        } else if builder.targets.is_empty() && options.targets.is_empty() {
            let outputs = counted(self.outputs.len(), "output");
            let cause =
                format!("nothing to pebble: the circuit has {outputs} and no gate drives one");
            return Err(source.error(format!("{cause} (--pebble-inputs makes the inputs nodes)")));
        }
        builder.build().map_err(|error| source.error(error))
    }
}
