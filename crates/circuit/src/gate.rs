//! The gates of a circuit.

/// A gate on qubits, which are numbered through the inputs, the outputs and the ancillas.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gate {
    /// Flips the qubit.
    Not(u32),
    /// Flips the second qubit if the first is 1.
    Cnot([u32; 2]),
    /// Flips the third qubit if the other two are 1.
    Toffoli([u32; 3]),
    /// Flips the sign if the qubit is 1.
    Z(u32),
    /// Flips the sign if both qubits are 1.
    Cz([u32; 2]),
    /// A Hadamard gate and then a measurement. An outcome of 1 leaves the qubit 1, and flips the sign
    /// where it was 1 before. The three gates below run only if the latest outcome is 1.
    Measure(u32),
    /// Resets the qubit that was just measured.
    ConditionalNot(u32),
    /// Corrects the sign.
    ConditionalZ(u32),
    /// Corrects the sign.
    ConditionalCz([u32; 2]),
}

impl Gate {
    /// The controls, and then the target.
    pub fn qubits(&self) -> &[u32] {
        match self {
            Self::Not(qubit)
            | Self::Z(qubit)
            | Self::Measure(qubit)
            | Self::ConditionalNot(qubit)
            | Self::ConditionalZ(qubit) => std::slice::from_ref(qubit),
            Self::Cnot(qubits) | Self::Cz(qubits) | Self::ConditionalCz(qubits) => qubits,
            Self::Toffoli(qubits) => qubits,
        }
    }

    /// Its name in OpenQASM.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Not(_) | Self::ConditionalNot(_) => "x",
            Self::Cnot(_) => "cx",
            Self::Toffoli(_) => "ccx",
            Self::Z(_) | Self::ConditionalZ(_) => "z",
            Self::Cz(_) | Self::ConditionalCz(_) => "cz",
            Self::Measure(_) => "measure",
        }
    }

    /// Whether it runs only if the latest measurement gave 1.
    pub fn is_conditional(&self) -> bool {
        matches!(
            self,
            Self::ConditionalNot(_) | Self::ConditionalZ(_) | Self::ConditionalCz(_)
        )
    }

    /// The qubit whose value it may change.
    pub(crate) fn target(&self) -> Option<u32> {
        match *self {
            Self::Not(qubit)
            | Self::Cnot([_, qubit])
            | Self::Toffoli([_, _, qubit])
            | Self::Measure(qubit)
            | Self::ConditionalNot(qubit) => Some(qubit),
            Self::Z(_) | Self::Cz(_) | Self::ConditionalZ(_) | Self::ConditionalCz(_) => None,
        }
    }

    /// The qubits whose values it reads.
    pub(crate) fn controls(&self) -> &[u32] {
        match self {
            Self::Not(_) | Self::ConditionalNot(_) => &[],
            Self::Cnot(qubits) => &qubits[..1],
            Self::Toffoli(qubits) => &qubits[..2],
            _ => self.qubits(),
        }
    }

    /// Whether it changes something that the other reads: a qubit, or the latest outcome.
    fn disturbs(&self, other: &Self) -> bool {
        self.target()
            .is_some_and(|it| other.controls().contains(&it))
            || matches!(self, Self::Measure(_)) && other.is_conditional()
    }

    pub(crate) fn commutes_with(&self, other: &Self) -> bool {
        !self.disturbs(other) && !other.disturbs(self)
    }
}
