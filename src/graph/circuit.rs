//! A netlist as the circuit readers see it, and its translation into a graph to pebble.

use super::{Dag, Graph, GraphBuilder, Names, ReadOptions, check_size, refuse_cycle};
use crate::error::Result;
use crate::source::Source;
use crate::text::{abridged, counted, quoted};

#[derive(Clone, Copy, PartialEq)]
enum Driver {
    Missing,
    Input,
    Constant,
    Gate,
}

/// Signals may be used before they are defined. Each call takes the line that it comes from, for messages.
pub(super) struct Circuit<'a> {
    source: &'a Source,
    names: Names,
    /// Each signal's driver, and the line that defines it or, failing that, first uses it.
    drivers: Vec<(Driver, usize)>,
    definitions: Vec<usize>,
    wires: Vec<(usize, usize)>,
    outputs: Vec<usize>,
    latches: usize,
}

impl<'a> Circuit<'a> {
    pub fn new(source: &'a Source) -> Self {
        let (drivers, definitions, wires, outputs) = Default::default();
        Self { source, names: Names::default(), drivers, definitions, wires, outputs, latches: 0 }
    }

    fn signal(&mut self, name: &str, line: usize) -> Result<usize> {
        let signal = self.names.intern(name);
        if signal == self.drivers.len() {
            self.drivers.push((Driver::Missing, line));
        }
        check_size(signal as u128 + 1, self.wires.len() as u128).map_err(|error| self.source.error_at(line, error))?;
        Ok(signal)
    }

    fn define(&mut self, name: &str, driver: Driver, line: usize) -> Result<usize> {
        let signal = self.signal(name, line)?;
        match std::mem::replace(&mut self.drivers[signal], (driver, line)) {
            (Driver::Missing, _) => self.definitions.push(signal),
            (Driver::Input, _) if driver == Driver::Input => {}
            (_, first) => {
                return Err(self.source.error_at(line, format!("{} is already defined on line {first}", quoted(name))));
            }
        }
        Ok(signal)
    }

    pub fn input(&mut self, name: &str, line: usize) -> Result<()> {
        self.define(name, Driver::Input, line).map(drop)
    }

    pub fn output(&mut self, name: &str, line: usize) -> Result<()> {
        self.signal(name, line).map(|signal| self.outputs.push(signal))
    }

    /// A gate without operands is a constant.
    pub fn gate<S: AsRef<str>>(&mut self, name: &str, operands: &[S], line: usize) -> Result<()> {
        let gate = self.define(name, if operands.is_empty() { Driver::Constant } else { Driver::Gate }, line)?;
        for operand in operands {
            let operand = self.signal(operand.as_ref(), line)?;
            self.wires.push((operand, gate));
        }
        Ok(())
    }

    /// Cuts the circuit here: what the latch holds is an input, and what it will hold next is an output.
    pub fn latch(&mut self, name: &str, next: &str, line: usize) -> Result<()> {
        self.latches += 1;
        self.input(name, line)?;
        self.output(next, line)
    }

    /// Makes inputs of the signals that nothing drives, which BLIF tools allow.
    pub fn free_undefined_signals(&mut self) {
        let loose: Vec<usize> = (0..self.drivers.len()).filter(|&it| self.drivers[it].0 == Driver::Missing).collect();
        if !loose.is_empty() {
            let names: Vec<&str> = loose.iter().map(|&signal| self.names.get(signal)).collect();
            self.source.note(format!(
                "nothing drives these signals, so they are read as inputs: {}",
                abridged(&names, ", ", 10)
            ));
        }
        loose.iter().for_each(|&signal| self.drivers[signal].0 = Driver::Input);
        self.definitions.extend(loose);
    }

    pub fn into_graph(self, options: &ReadOptions) -> Result<Graph> {
        let source = self.source;
        let netlist = Dag::new(self.names.len(), &self.wires, &[]);
        let is_missing = |signal: usize| self.drivers[signal].0 == Driver::Missing;
        for signal in netlist.nodes().filter(|&signal| is_missing(signal)) {
            let (name, line) = (quoted(self.names.get(signal)), self.drivers[signal].1);
            // Some writers leave out the line of an output that is constant.
            if !netlist.parents(signal).is_empty() || self.outputs.iter().all(|&output| is_missing(output)) {
                return Err(source.error_at(line, format!("{name} is used but never defined")));
            }
            source.note(format!("line {line}: the output {name} is never defined, so it is read as a constant"));
        }
        refuse_cycle(&netlist, &self.names).map_err(|error| source.error(error))?;
        if self.latches > 0 {
            let latches = if self.latches == 1 { "1 latch".to_owned() } else { format!("{} latches", self.latches) };
            source.note(format!("cut at {latches}: present values are inputs, and next values are targets"));
        }

        // The signal whose pebble each signal needs, if it needs one.
        let mut holder = vec![None; netlist.len()];
        for signal in netlist.post_order(netlist.nodes()) {
            holder[signal] = match (self.drivers[signal].0, netlist.children(signal)) {
                (Driver::Gate, &[only]) if options.fold_wires => holder[only],
                (Driver::Gate, _) => Some(signal),
                (Driver::Input, _) if options.pebble_inputs => Some(signal),
                _ => None,
            };
        }
        let mut builder = GraphBuilder::default();
        let kept = || self.definitions.iter().copied().filter(|&signal| holder[signal] == Some(signal));
        let mut node = vec![0; netlist.len()];
        for signal in kept() {
            node[signal] = builder.node(self.names.get(signal))?;
        }
        for gate in kept() {
            for operand in netlist.children(gate).iter().filter_map(|&operand| holder[operand]) {
                builder.link(node[operand], node[gate])?;
            }
        }
        builder.targets = self.outputs.iter().filter_map(|&output| Some(node[holder[output]?])).collect();
        if self.outputs.is_empty() && kept().next().is_some() {
            source.note("the circuit declares no outputs, so its sinks are the targets");
        } else if builder.targets.is_empty() && options.targets.is_empty() {
            let outputs = counted(self.outputs.len(), "output");
            let cause = format!("nothing to pebble: the circuit has {outputs} and no gate drives one");
            return Err(source.error(format!("{cause} (--pebble-inputs makes the inputs nodes)")));
        }
        builder.build().map_err(|error| source.error(error))
    }
}
