//! A circuit as it was read, and the graph and the netlist that it gives.

use super::function::Function;
use super::netlist::{LogicGate, Netlist};
use super::{Dag, Graph, GraphBuilder, Names, ReadOptions, refuse_cycle};
use crate::error::Result;
use crate::internal::*;
use crate::message::{Message, Setting};
use crate::source::Source;
use crate::text::{abridged, counted, quoted};

/// A gate's function, or why it is not known. A graph does not need it.
pub(super) type Definition = Result<Function, String>;

/// What to do with a file that Yosys reads with this command.
pub(super) fn yosys_remedy(read: &str) -> String {
    format!(
        "Yosys converts it: yosys -p '{read}; synth -flatten -auto-top; dffunmap; \
         abc -g AND,XOR; opt_clean -purge; write_blif OUT.blif'"
    )
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Driver {
    Missing,
    Input,
    /// An input that is a latch's present value.
    Latch,
    /// A gate without operands is a constant.
    Gate,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Output {
    pub is_inverted: bool,
    pub is_of_latch: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Role {
    Driven(Driver),
    /// Of the gate that was defined last.
    Operand,
    Output(Output),
}

/// The circuit with its signals numbered.
#[derive(Default)]
pub(super) struct Wiring {
    names: Names,
    /// Each signal's driver, and the line that defines it or, failing that, first uses it.
    drivers: Vec<(Driver, usize)>,
    definitions: Vec<usize>,
    wires: Vec<(usize, usize)>,
    outputs: Vec<(usize, Output)>,
    latches: usize,
    /// Whether a signal that no output needs may be undriven. Yosys leaves such wires behind.
    pub allows_loose_ends: bool,
    /// In the order of the gates' definitions, if they are kept.
    functions: Vec<Definition>,
}

impl Wiring {
    pub fn new(names: Names, latches: usize, functions: Vec<Definition>) -> Self {
        Self {
            names,
            latches,
            functions,
            ..Self::default()
        }
    }

    pub fn add(&mut self, signal: usize, role: Role, line: usize, source: &Source) -> Result<()> {
        if signal == self.drivers.len() {
            self.drivers.push((Driver::Missing, line));
        }
        match role {
            Role::Operand => self
                .wires
                .extend(self.definitions.last().map(|&gate| (signal, gate))),
            Role::Output(output) => self.outputs.push((signal, output)),
            Role::Driven(driver) => {
                match std::mem::replace(&mut self.drivers[signal], (driver, line)) {
                    (Driver::Missing, _) => self.definitions.push(signal),
                    (Driver::Input | Driver::Latch, _) if driver != Driver::Gate => {}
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

    fn dag(&self) -> Dag {
        Dag::new(self.names.len(), &self.wires, &[])
    }

    /// The signals that nothing drives, and that need a driver. `dag` is built here only if it is
    /// needed and the caller has none.
    fn undriven_signals(&self, dag: Option<&Dag>) -> Vec<usize> {
        let mut missing = Vec::from_iter(0..self.drivers.len());
        missing.retain(|&signal| self.drivers[signal].0 == Driver::Missing);
        if self.allows_loose_ends && !missing.is_empty() {
            let outputs = self.outputs.iter().map(|&(signal, _)| signal);
            missing = match dag {
                Some(dag) => dag.post_order(outputs),
                None => self.dag().post_order(outputs),
            };
            missing.retain(|&signal| self.drivers[signal].0 == Driver::Missing);
            missing.sort_unstable();
        }
        missing
    }

    pub fn free_undriven_signals(&mut self, source: &Source) {
        let loose = self.undriven_signals(None);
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

    /// Every signal with its operands, once it is known that they are defined and have no cycle.
    fn checked(&self, source: &Source) -> Result<Dag> {
        let netlist = self.dag();
        let is_missing = |signal: usize| self.drivers[signal].0 == Driver::Missing;
        let has_output = !self.outputs.iter().all(|&(output, _)| is_missing(output));
        for signal in self.undriven_signals(Some(&netlist)) {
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
        Ok(netlist)
    }

    pub fn into_netlist(self, source: &Source) -> Result<Netlist> {
        let dag = self.checked(source)?;
        if self.outputs.is_empty() {
            return Err(source.error("the circuit declares no outputs"));
        }
        let driven_by = |driver: Driver| {
            let is_driven = |signal: &&usize| self.drivers[**signal].0 == driver;
            Vec::from_iter(self.definitions.iter().filter(is_driven).copied())
        };
        let inputs = [driven_by(Driver::Input), driven_by(Driver::Latch)].concat();
        let mut functions = vec![None; dag.len()];
        for (signal, function) in driven_by(Driver::Gate).into_iter().zip(self.functions) {
            functions[signal] = Some(function);
        }
        // Unlike the graph's children, these keep their repeats.
        let mut operands = vec![Vec::new(); dag.len()];
        for &(operand, gate) in &self.wires {
            operands[gate].push(operand);
        }
        let mut gates = Vec::new();
        for signal in dag.post_order(self.outputs.iter().map(|&(signal, _)| signal)) {
            let (driver, line) = self.drivers[signal];
            let cause = match functions[signal].take() {
                Some(Ok(function)) => {
                    let operands = std::mem::take(&mut operands[signal]);
                    gates.push(LogicGate {
                        signal,
                        operands,
                        function,
                    });
                    continue;
                }
                Some(Err(cause)) => cause,
                None if driver == Driver::Missing => "nothing says which constant it is".to_owned(),
                None => continue,
            };
            let name = quoted(self.names.get(signal));
            return Err(
                source.error_at(line, format!("the function of {name} is unknown: {cause}"))
            );
        }
        let mut outputs = self.outputs;
        outputs.sort_by_key(|(_, output)| output.is_of_latch);
        Ok(Netlist {
            names: self.names,
            inputs,
            outputs: outputs
                .iter()
                .map(|&(signal, it)| (signal, it.is_inverted))
                .collect(),
            gates,
        })
    }

    pub fn into_graph(self, source: &Source, options: &ReadOptions) -> Result<Graph> {
        let netlist = self.checked(source)?;
        // The signal whose pebble each signal needs, if it needs one.
        let mut holder = vec![None; netlist.len()];
        for signal in netlist.post_order(netlist.nodes()) {
            holder[signal] = match (self.drivers[signal].0, netlist.children(signal)) {
                (Driver::Gate, &[only]) if options.fold_wires => holder[only],
                (Driver::Gate, [_, ..]) => Some(signal),
                (Driver::Input | Driver::Latch, _) if options.pebble_inputs => Some(signal),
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
            .filter_map(|&(output, _)| Some(node[holder[output]?]))
            .collect();
        if self.outputs.is_empty() && kept().next().is_some() {
            source.note("the circuit declares no outputs, so its sinks are the targets");
        } else if builder.targets.is_empty() && options.targets.is_empty() {
            let outputs = counted(self.outputs.len(), "output");
            let cause =
                format!("nothing to pebble: the circuit has {outputs} and no gate drives one");
            let cause = Message::new(cause)
                .text(" (")
                .option(Setting::on("pebble_inputs"))
                .text(" makes the inputs nodes)");
            return Err(source.refusal(cause));
        }
        builder.build().map_err(|error| source.error(error))
    }
}
