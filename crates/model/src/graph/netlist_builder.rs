//! What the netlist readers write to.

use super::function::Function;
use super::mentions::Mentions;
use super::wiring::{Definition, Driver, Output, Role, Wiring};
use super::{Names, check_size};
use crate::budget::Booking;
use crate::error::Result;
use crate::internal::*;
use crate::source::Source;

/// What a [`Wiring`] takes on its way to a graph or a netlist, beside the names and the functions.
const BYTES_PER_SIGNAL: usize = 190;
const BYTES_PER_WIRE: usize = 40;

/// Signals may be used before they are defined. Each call takes the line that it comes from, for
/// messages.
pub(super) struct NetlistBuilder<'a> {
    pub source: &'a Source,
    mentions: Mentions<(Role, u32)>,
    wires: usize,
    latches: usize,
    /// Each gate's, in order, unless only the graph is wanted.
    functions: Option<Vec<Definition>>,
    /// For the functions.
    memory: Booking,
    /// Whether the signals that nothing drives are inputs, which BLIF tools allow.
    pub frees_undriven_signals: bool,
    /// Whether those that no output needs are passed over.
    pub allows_loose_ends: bool,
}

impl<'a> NetlistBuilder<'a> {
    pub fn new(source: &'a Source, keeps_functions: bool) -> Self {
        Self {
            source,
            mentions: Mentions::new(source, 0),
            wires: 0,
            latches: 0,
            functions: keeps_functions.then(Vec::new),
            memory: source.room().booking(),
            frees_undriven_signals: false,
            allows_loose_ends: false,
        }
    }

    pub fn keeps_functions(&self) -> bool {
        self.functions.is_some()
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
        self.output_as(name, Output::default(), line)
    }

    pub fn output_as(&mut self, name: &str, output: Output, line: usize) -> Result<()> {
        self.mention(name, Role::Output(output), line)
    }

    /// `function` gets the number of operands, and is called only if functions are kept.
    pub fn gate<S: AsRef<str>>(
        &mut self,
        name: &str,
        operands: impl IntoIterator<Item = S>,
        line: usize,
        function: impl FnOnce(usize) -> Definition,
    ) -> Result<()> {
        self.mention(name, Role::Driven(Driver::Gate), line)?;
        let before = self.wires;
        for operand in operands {
            self.mention(operand.as_ref(), Role::Operand, line)?;
        }
        if let Some(functions) = &mut self.functions {
            let definition = function(self.wires - before);
            let bytes = definition
                .as_ref()
                .map_or_else(String::len, Function::bytes);
            let booked = self.memory.grow(2 * size_of::<Definition>() + bytes);
            booked.map_err(|error| self.source.error_at(line, error))?;
            functions.push(definition);
        }
        Ok(())
    }

    pub fn latch(&mut self, name: &str, next: &str, line: usize) -> Result<()> {
        self.flip_flop([name], [(next, false)], line)
    }

    /// Cuts the circuit here: what the flip-flop holds is an input, and what decides its next value
    /// is an output. Each of those comes with whether it is inverted.
    pub fn flip_flop<S: AsRef<str>>(
        &mut self,
        present: impl IntoIterator<Item = S>,
        next: impl IntoIterator<Item = (S, bool)>,
        line: usize,
    ) -> Result<()> {
        self.latches += 1;
        for name in present {
            self.mention(name.as_ref(), Role::Driven(Driver::Latch), line)?;
        }
        for (name, is_inverted) in next {
            let output = Output {
                is_inverted,
                is_of_latch: true,
            };
            self.output_as(name.as_ref(), output, line)?;
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Wiring> {
        let source = self.source;
        let mentions = self.mentions.finish(|names: &Names, _| {
            names.bytes() + BYTES_PER_SIGNAL * names.len() + BYTES_PER_WIRE * self.wires
        });
        let (names, signals, roles) = mentions.map_err(|error| source.error(error))?;
        let mut wiring = Wiring::new(names, self.latches, self.functions.unwrap_or_default());
        wiring.allows_loose_ends = self.allows_loose_ends;
        for (signal, (role, line)) in signals.into_iter().zip(roles) {
            wiring.add(signal as usize, role, line as usize, source)?;
        }
        if self.frees_undriven_signals {
            wiring.free_undriven_signals(source);
        }
        Ok(wiring)
    }
}
