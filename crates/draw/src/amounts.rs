//! Pebbles and sizes as a page shows them.

use pebbling_model::game::{Pebbles, Scale};
use pebbling_model::graph::Graph;

/// A smaller number is read as easily as one with a unit.
const LEAST_BYTES: f64 = 10_000.0;
/// Each is 1,024 of the one before.
const UNITS: [(&str, &str); 6] = [
    ("B", "memory (B)"),
    ("KiB", "memory (KiB)"),
    ("MiB", "memory (MiB)"),
    ("GiB", "memory (GiB)"),
    ("TiB", "memory (TiB)"),
    ("PiB", "memory (PiB)"),
];

#[derive(Clone, Copy)]
pub(super) struct Amounts {
    scale: Scale,
    /// The unit that suits the peak, if the sizes are taken for bytes.
    power: Option<usize>,
}

fn power_for(bytes: f64) -> usize {
    ((bytes.max(1.0).log2() / 10.0) as usize).min(UNITS.len() - 1)
}

fn bytes_in(power: usize) -> f64 {
    1024f64.powi(power as i32)
}

impl Amounts {
    /// A file does not say what its sizes count. Large whole ones are nearly always bytes.
    pub fn new(graph: &Graph, scale: Scale, peak: Pebbles) -> Self {
        let peak = peak.approximately();
        let are_whole = graph.dag().sizes.unit().denominator() == 1;
        let are_bytes = scale.has_sizes() && are_whole && peak >= LEAST_BYTES;
        Self {
            scale,
            power: are_bytes.then(|| power_for(peak)),
        }
    }

    pub fn are_bytes(self) -> bool {
        self.power.is_some()
    }

    /// Bytes are rounded, and all else is exact.
    pub fn text(self, amount: Pebbles) -> String {
        if !self.are_bytes() {
            return self.scale.text(amount);
        }
        let power = power_for(amount.approximately());
        let number = amount.approximately() / bytes_in(power);
        let decimals = usize::from(power > 0);
        format!("{number:.decimals$} {}", UNITS[power].0)
    }

    pub fn axis_title(self) -> &'static str {
        match self.power {
            Some(power) => UNITS[power].1,
            None if self.scale.has_sizes() => "memory",
            None => "pebbles",
        }
    }

    /// The amount in the unit of that axis.
    pub fn height(self, amount: Pebbles) -> f64 {
        amount.approximately() / bytes_in(self.power.unwrap_or(0))
    }
}
