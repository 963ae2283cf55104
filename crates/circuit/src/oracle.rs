//! A finished circuit as a value, as text, as OpenQASM and as JSON.

use crate::check::Checked;
use crate::curve::CircuitPoint;
use crate::gate::Gate;
use pebbling_model::budget::Stop;
use pebbling_model::internal::*;
use pebbling_model::json::Text;
use pebbling_model::text::counted;
use serde::ser::SerializeMap;
use std::fmt;

/// The T gates of a Toffoli, and of one that may use a measurement (Jones, 2013; Gidney, 2018).
const T_GATES: usize = 7;
const T_GATES_WITH_MEASUREMENT: usize = 4;

/// A circuit that has been checked against its netlist.
///
/// It takes |x⟩|0⟩|0⟩ to |x⟩|f(x)⟩|0⟩, or with
/// [`xor_outputs`](crate::CircuitOptions::xor_outputs) |x⟩|y⟩|0⟩ to |x⟩|y ⊕ f(x)⟩|0⟩.
/// With [`phase`](crate::CircuitOptions::phase) it takes |x⟩|0⟩ to (−1)^f(x) |x⟩|0⟩.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Circuit {
    /// The netlist's names for the first qubits.
    pub inputs: Vec<String>,
    /// Its names for the next. A phase oracle has none.
    pub outputs: Vec<String>,
    /// The number of qubits after those.
    pub ancillas: usize,
    /// The gates, in order.
    pub gates: Vec<Gate>,
    /// The inputs on which it is known to be right.
    pub checked: Checked,
    /// The limit that ended the search for a better one.
    pub stopped: Option<Stop>,
    /// Where the qubits were minimised: the best that a few more would give, if that saves much.
    pub cheaper: Option<CircuitPoint>,
}

impl Circuit {
    /// The qubits of all three registers.
    pub fn qubits(&self) -> usize {
        self.inputs.len() + self.outputs.len() + self.ancillas
    }

    fn count(&self, name: &str) -> usize {
        self.gates.iter().filter(|gate| gate.name() == name).count()
    }

    /// The number of `ccx` gates.
    pub fn toffolis(&self) -> usize {
        self.count("ccx")
    }

    /// The number of `cx` gates.
    pub fn cnots(&self) -> usize {
        self.count("cx")
    }

    /// The number of `x` gates.
    pub fn nots(&self) -> usize {
        self.count("x")
    }

    /// The number of measurements.
    pub fn measurements(&self) -> usize {
        self.count("measure")
    }

    /// The T gates, at 7 for each Toffoli, or at 4 in a circuit that has a measurement.
    pub fn t_count(&self) -> usize {
        self.toffolis()
            * if self.measurements() > 0 {
                T_GATES_WITH_MEASUREMENT
            } else {
                T_GATES
            }
    }

    /// The number of layers, if gates on different qubits run together.
    pub fn depth(&self) -> usize {
        let mut depths = vec![0; self.qubits()];
        let mut measured = 0;
        for gate in &self.gates {
            let qubits = gate.qubits().iter().map(|&qubit| qubit as usize);
            let awaited = if gate.is_conditional() { measured } else { 0 };
            let mut depth = 1 + qubits
                .clone()
                .map(|it| depths[it])
                .fold(awaited, usize::max);
            if let Gate::Measure(_) = gate {
                // The Hadamard gate is a layer too.
                depth += 1;
                measured = depth;
            }
            qubits.for_each(|qubit| depths[qubit] = depth);
        }
        depths.into_iter().max().unwrap_or(0)
    }

    /// OpenQASM 2.0, with the registers `inp`, `out` and `anc`. One without qubits is left out.
    pub fn qasm(&self) -> impl fmt::Display {
        Qasm(self)
    }
}

struct Qasm<'a>(&'a Circuit);

impl fmt::Display for Qasm<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Circuit {
            inputs,
            outputs,
            ancillas,
            gates,
            ..
        } = self.0;
        out.write_str("OPENQASM 2.0;\ninclude \"qelib1.inc\";\n")?;
        let mut names = Vec::new();
        for (register, size) in [
            ("inp", inputs.len()),
            ("out", outputs.len()),
            ("anc", *ancillas),
        ] {
            if size > 0 {
                writeln!(out, "qreg {register}[{size}];")?;
            }
            names.extend((0..size).map(|index| format!("{register}[{index}]")));
        }
        if self.0.measurements() > 0 {
            out.write_str("creg c[1];\n")?;
        }
        let mut line = String::new();
        for gate in gates {
            if let Gate::Measure(qubit) = *gate {
                writeln!(out, "h {0};\nmeasure {0} -> c[0];", names[qubit as usize])?;
                continue;
            }
            line.replace_range(
                ..,
                if gate.is_conditional() {
                    "if (c==1) "
                } else {
                    ""
                },
            );
            line += gate.name();
            for (at, &qubit) in gate.qubits().iter().enumerate() {
                line.extend([if at == 0 { " " } else { "," }, &names[qubit as usize]]);
            }
            line += ";\n";
            out.write_str(&line)?;
        }
        Ok(())
    }
}

/// The counts, and how it was checked.
impl fmt::Display for Circuit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [inputs, outputs] = [(&self.inputs, "input"), (&self.outputs, "output")]
            .map(|(names, noun)| counted(names.len(), noun));
        writeln!(
            out,
            "qubits   {}: {inputs}, {outputs}, {}",
            self.qubits(),
            counted(self.ancillas, "ancilla")
        )?;
        let usual = [("ccx", "Toffoli"), ("cx", "CNOT"), ("x", "NOT")];
        let mut counts = Vec::from(usual.map(|(name, noun)| counted(self.count(name), noun)));
        for (name, noun) in [("cz", "CZ"), ("z", "Z gate"), ("measure", "measurement")] {
            match self.count(name) {
                0 => {}
                count => counts.push(counted(count, noun)),
            }
        }
        writeln!(
            out,
            "gates    {}; depth {}",
            counts.join(", "),
            self.depth()
        )?;
        writeln!(out, "T count  {}", self.t_count())?;
        writeln!(out, "checked  on {}", self.checked)?;
        if let Some(CircuitPoint { qubits, toffolis }) = self.cheaper {
            writeln!(
                out,
                "cheaper  {} on {qubits} qubits",
                counted(toffolis, "Toffoli")
            )?;
        }
        match self.stopped {
            Some(stop) => writeln!(out, "stopped  {}", stop.sentence()),
            None => Ok(()),
        }
    }
}

impl serde::Serialize for Circuit {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut map = to.serialize_map(None)?;
        map.serialize_entry("qubits", &self.qubits())?;
        map.serialize_entry("ancillas", &self.ancillas)?;
        map.serialize_entry("toffolis", &self.toffolis())?;
        map.serialize_entry("cnots", &self.cnots())?;
        map.serialize_entry("nots", &self.nots())?;
        map.serialize_entry("measurements", &self.measurements())?;
        map.serialize_entry("t_count", &self.t_count())?;
        map.serialize_entry("depth", &self.depth())?;
        map.serialize_entry("checked", &self.checked)?;
        map.serialize_entry("cheaper", &self.cheaper)?;
        map.serialize_entry("stopped", &self.stopped)?;
        map.serialize_entry("inputs", &self.inputs)?;
        map.serialize_entry("outputs", &self.outputs)?;
        map.serialize_entry("qasm", &Text(self.qasm()))?;
        map.end()
    }
}
