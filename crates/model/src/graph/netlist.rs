//! A combinational circuit with its gates' functions.

use super::Names;
use super::function::Function;
use crate::error::{Result, bail};
use crate::text::counted;

/// One gate of a netlist.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LogicGate {
    /// The signal that it drives.
    pub signal: usize,
    /// The signals that it reads.
    pub operands: Vec<usize>,
    /// What it computes from them.
    pub function: Function,
}

/// A Boolean function as a network of gates, with at least one output.
///
/// A sequential circuit is cut at its latches, whose present and next values come after the other
/// inputs and outputs.
///
/// ```
/// use pebbling::{Netlist, Source};
///
/// let text = "module m(a, b, y); input a, b; output y; assign y = a & ~b; endmodule";
/// let netlist = Netlist::read(&Source::new("m.v", text), &Default::default())?;
/// assert_eq!(netlist.evaluate(&[true, false])?, [true]);
/// # Ok::<(), pebbling::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Netlist {
    pub(super) names: Names,
    pub(super) inputs: Vec<usize>,
    /// Each with whether it is inverted.
    pub(super) outputs: Vec<(usize, bool)>,
    /// Those that the outputs need, each after its operands.
    pub(super) gates: Vec<LogicGate>,
}

impl Netlist {
    /// The inputs' names, in order.
    pub fn input_names(&self) -> Vec<&str> {
        self.inputs.iter().map(|&it| self.names.get(it)).collect()
    }

    /// The names of the outputs' signals, in order.
    pub fn output_names(&self) -> Vec<&str> {
        self.outputs.iter().map(|it| self.names.get(it.0)).collect()
    }

    /// The outputs for one input.
    ///
    /// # Errors
    ///
    /// [`Input`](crate::error::ErrorKind::Input) unless there is a value for each input.
    pub fn evaluate(&self, input: &[bool]) -> Result<Vec<bool>> {
        if input.len() != self.inputs.len() {
            let inputs = counted(self.inputs.len(), "input");
            bail!("the netlist has {inputs}, not {}", input.len());
        }
        let words: Vec<u64> = input.iter().map(|&bit| bit.into()).collect();
        Ok(self.simulate(&words).iter().map(|it| it & 1 == 1).collect())
    }
}

#[doc(hidden)]
#[easy_ext::ext(NetlistExt)]
impl Netlist {
    pub fn inputs(&self) -> &[usize] {
        &self.inputs
    }

    pub fn outputs(&self) -> &[(usize, bool)] {
        &self.outputs
    }

    /// For a phase oracle's tests, since that has one output.
    pub fn keep_first_output(&mut self) {
        self.outputs.truncate(1);
    }

    pub fn gates(&self) -> &[LogicGate] {
        &self.gates
    }

    pub fn signal_count(&self) -> usize {
        self.names.len()
    }

    /// The outputs for 64 inputs at once, one in each bit.
    pub fn simulate(&self, inputs: &[u64]) -> Vec<u64> {
        let mut values = vec![0; self.signal_count()];
        for (&signal, &word) in self.inputs.iter().zip(inputs) {
            values[signal] = word;
        }
        for gate in &self.gates {
            values[gate.signal] = gate.function.evaluate(&|at| values[gate.operands[at]]);
        }
        let output = |&(signal, is_inverted): &(usize, bool)| match is_inverted {
            true => !values[signal],
            false => values[signal],
        };
        self.outputs.iter().map(output).collect()
    }
}
