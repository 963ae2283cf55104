//! Reversible gates.

/// A gate on qubits, which are numbered through the inputs, the outputs and the ancillas.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Gate {
    /// Flips the qubit.
    Not(u32),
    /// Flips the second qubit if the first is 1.
    Cnot([u32; 2]),
    /// Flips the third qubit if the other two are 1.
    Toffoli([u32; 3]),
}

impl Gate {
    /// The controls, and then the target.
    pub fn qubits(&self) -> &[u32] {
        match self {
            Self::Not(target) => std::slice::from_ref(target),
            Self::Cnot(qubits) => qubits,
            Self::Toffoli(qubits) => qubits,
        }
    }

    /// Its name in OpenQASM.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Not(_) => "x",
            Self::Cnot(_) => "cx",
            Self::Toffoli(_) => "ccx",
        }
    }

    pub(super) fn target(&self) -> u32 {
        self.qubits()[self.controls().len()]
    }

    pub(super) fn controls(&self) -> &[u32] {
        &self.qubits()[..self.qubits().len() - 1]
    }

    /// Two such gates commute unless one flips a control of the other.
    pub(super) fn commutes_with(&self, other: &Self) -> bool {
        !self.controls().contains(&other.target()) && !other.controls().contains(&self.target())
    }
}
