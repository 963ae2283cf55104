//! Pebbles and sizes as a picture shows them.

use pebbling_model::game::{Pebbles, Scale, Strategy};
use pebbling_model::graph::{SizeUnit, Weight};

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
    are_bytes: bool,
}

fn power_for(bytes: f64) -> usize {
    ((bytes.max(1.0).log2() / 10.0) as usize).min(UNITS.len() - 1)
}

fn bytes_in(power: usize) -> f64 {
    1024f64.powi(power as i32)
}

/// Rounded to a tenth of its unit.
pub(super) fn bytes_text(bytes: Weight) -> String {
    let power = power_for(bytes.approximately());
    let number = bytes.approximately() / bytes_in(power);
    let decimals = usize::from(power > 0 || number.fract() != 0.0);
    format!("{number:.decimals$} {}", UNITS[power].0)
}

impl Amounts {
    pub fn new(scale: Scale, unit: Option<SizeUnit>) -> Self {
        let are_bytes = scale.has_sizes() && unit == Some(SizeUnit::Bytes);
        Self { scale, are_bytes }
    }

    pub fn of(strategy: &Strategy) -> Self {
        Self::new(strategy.scale(), strategy.graph().size_unit())
    }

    /// Bytes are rounded, and all else is exact.
    pub fn text(self, amount: Pebbles) -> String {
        match self.are_bytes {
            true => bytes_text(amount.into()),
            false => self.scale.text(amount),
        }
    }

    /// With the exact number too, since a rounded bound may be false.
    pub fn exact_text(self, amount: Pebbles) -> String {
        match self.are_bytes && power_for(amount.approximately()) > 0 {
            true => format!("{} ({amount:#} bytes)", self.text(amount)),
            false if self.are_bytes => format!("{amount:#} bytes"),
            false => self.text(amount),
        }
    }

    /// The title of an axis that goes up to `highest`, and what one of its units comes to.
    pub fn axis(self, highest: Pebbles) -> (&'static str, f64) {
        if self.are_bytes {
            let power = power_for(highest.approximately());
            (UNITS[power].1, bytes_in(power))
        } else if self.scale.has_sizes() {
            ("memory", 1.0)
        } else {
            ("pebbles", 1.0)
        }
    }
}
