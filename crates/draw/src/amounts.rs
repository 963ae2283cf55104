//! Pebbles and sizes as a picture shows them.

use bytesize::{GIB, KIB, MIB, PIB, TIB};
use pebbling_model::game::{Pebbles, Scale, Strategy};
use pebbling_model::graph::{SizeUnit, bytes_text};
use pebbling_model::internal::*;

/// The units of an axis with their titles, from the smallest.
const AXES: [(&str, u64); 6] = [
    ("memory (B)", 1),
    ("memory (KiB)", KIB),
    ("memory (MiB)", MIB),
    ("memory (GiB)", GIB),
    ("memory (TiB)", TIB),
    ("memory (PiB)", PIB),
];

#[derive(Clone, Copy)]
pub(super) struct Amounts {
    scale: Scale,
    are_bytes: bool,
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
            true => bytes_text(amount),
            false => self.scale.text(amount),
        }
    }

    /// With the exact number too, since a rounded bound may be false.
    pub fn exact_text(self, amount: Pebbles) -> String {
        match self.are_bytes && amount >= KIB.into() {
            true => format!("{} ({amount:#} bytes)", self.text(amount)),
            false if self.are_bytes => format!("{amount:#} bytes"),
            false => self.text(amount),
        }
    }

    /// The title of an axis that goes up to `highest`, and what one of its units comes to.
    pub fn axis(self, highest: Pebbles) -> (&'static str, f64) {
        if self.are_bytes {
            let filled = AXES
                .into_iter()
                .rfind(|&(_, bytes)| highest >= bytes.into());
            let (title, bytes) = filled.unwrap_or(AXES[0]);
            (title, bytes as f64)
        } else if self.scale.has_sizes() {
            ("memory", 1.0)
        } else {
            ("pebbles", 1.0)
        }
    }
}
