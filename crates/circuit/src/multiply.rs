//! Long multiplication in place, with one scratch qubit.
//!
//! Each bit of the first factor controls an addition of the second (Muñoz-Coreas and Thapliyal,
//! 2017). The carries are found by majorities in place whatever that bit is, and only the sum is controlled.

use crate::emitter::{Emitter, Sink};

#[derive(Clone, Copy)]
pub(crate) enum Step {
    Cnot(u32, u32),
    Toffoli([u32; 2], u32),
}

impl Step {
    pub fn emit(self, emitter: &mut Emitter) {
        match self {
            Self::Cnot(control, target) => emitter.add_qubit(control, Sink::Qubit(target)),
            Self::Toffoli(controls, target) => emitter.add_and(controls, Sink::Qubit(target)),
        }
    }
}

/// For factors of so many bits.
pub(crate) fn toffolis([first, second]: [usize; 2], width: usize) -> usize {
    let row = |shift: usize| match width - shift {
        left if left > second => 3 * second + 1,
        left => 3 * left - 2,
    };
    second.min(width) + (1..first.min(width)).map(row).sum::<usize>()
}

/// The result's qubits must start at 0.
pub(crate) fn multiply([first, second]: [&[u32]; 2], scratch: u32, result: &[u32]) -> Vec<Step> {
    let first_row = second.iter().zip(result);
    let mut steps =
        Vec::from_iter(first_row.map(|(&bit, &total)| Step::Toffoli([first[0], bit], total)));
    for (shift, &control) in first.iter().enumerate().take(result.len()).skip(1) {
        let end = result.len().min(shift + second.len() + 1);
        add_if(control, second, scratch, &result[shift..end], &mut steps);
    }
    steps
}

/// The total may have one bit more than the addend, which must then be 0.
fn add_if(control: u32, addend: &[u32], scratch: u32, total: &[u32], steps: &mut Vec<Step>) {
    use Step::*;
    // Each carry takes the place of the addend's bit below it.
    let carry = |place: usize| place.checked_sub(1).map_or(scratch, |below| addend[below]);
    let top = total.len() - 1;
    for place in 0..top {
        let (bit, sum, carry) = (addend[place], total[place], carry(place));
        steps.extend([Cnot(bit, sum), Cnot(bit, carry), Toffoli([sum, carry], bit)]);
    }
    let with_bit = addend.get(top).map(|&bit| Cnot(bit, carry(top)));
    steps.extend(with_bit);
    steps.push(Toffoli([control, carry(top)], total[top]));
    steps.extend(with_bit);
    for place in (0..top).rev() {
        let (bit, sum, carry) = (addend[place], total[place], carry(place));
        steps.extend([Toffoli([sum, carry], bit), Cnot(bit, sum)]);
        steps.extend([Toffoli([control, carry], sum), Cnot(bit, carry)]);
    }
}
