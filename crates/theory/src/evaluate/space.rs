//! The peak memory of each method on a complete binary tree, by formula.

use super::Method;
use super::catalytic;
use super::encoding::Encoding;
use num_bigint::BigUint;
use pebbling_model::error::{Result, bail};
use pebbling_model::text::table;
use serde_json::json;
use std::fmt;

const LARGEST: u64 = 100_000;

/// The space of each method at one height and one size of value.
#[derive(Clone, Copy, Debug)]
pub struct SpaceTable {
    height: u64,
    value_bits: u64,
    catalytic_height: Option<u32>,
}

/// The table for trees of this height whose values have ⌈log₂ k⌉ = `value_bits` bits.
///
/// ```
/// use pebbling::{Method, space_table};
///
/// let table = space_table(40, 64)?;
/// assert!(table.bits(Method::CookMertzPacked) < table.bits(Method::Pebbling));
/// # Ok::<(), pebbling::Error>(())
/// ```
///
/// # Errors
///
/// [`Input`](pebbling_model::error::ErrorKind::Input) if the height is 0, or either number is above 100,000.
pub fn space_table(height: u64, value_bits: u64) -> Result<SpaceTable> {
    if !(1..=LARGEST).contains(&height) || value_bits > LARGEST {
        bail!("the height must be from 1 to {LARGEST}, and k at most 2^{LARGEST}");
    }
    let table = SpaceTable {
        height,
        value_bits,
        catalytic_height: None,
    };
    Ok(table.counting_states_at(&(BigUint::from(1u32) << value_bits)))
}

impl SpaceTable {
    /// The least height at which [`count_catalytic`](crate::evaluate::count_catalytic) gives fewer states
    /// than pebbling's (k + 1)^h, for k = 2^`value_bits`.
    pub fn catalytic_overtaking_height(&self) -> Option<u32> {
        self.catalytic_height
    }

    /// The peak that [`evaluate`](crate::evaluate::evaluate) would report, in bits.
    pub fn bits(&self, method: Method) -> BigUint {
        let Self {
            height, value_bits, ..
        } = *self;
        // Each method also holds its position in the tree, which is a node's number.
        height
            + match method {
                Method::Direct => ((BigUint::from(1u32) << height) - 1u32) * value_bits,
                Method::Pebbling => (height * value_bits).into(),
                _ => Encoding::new(
                    value_bits,
                    if height > 1 { 2 } else { 1 },
                    height,
                    method == Method::CookMertzPacked,
                )
                .space(height)
                .into(),
            }
    }

    fn beats_pebbling(&self, method: Method) -> bool {
        self.bits(method) < self.bits(Method::Pebbling)
    }

    /// The least height at which the method takes less space than pebbling, for this k.
    pub fn overtaking_height(&self, method: Method) -> Option<u64> {
        let mut heights =
            (1..=LARGEST).filter(|_| matches!(method, Method::CookMertz | Method::CookMertzPacked));
        heights.find(|&height| Self { height, ..*self }.beats_pebbling(method))
    }

    /// The least ⌈log₂ k⌉ at which it does so, for this height.
    pub fn overtaking_value_bits(&self, method: Method) -> Option<u64> {
        let mut sizes =
            (1..=LARGEST).filter(|_| matches!(method, Method::CookMertz | Method::CookMertzPacked));
        sizes.find(|&value_bits| {
            Self {
                value_bits,
                ..*self
            }
            .beats_pebbling(method)
        })
    }
}

#[doc(hidden)]
#[easy_ext::ext(SpaceTableExt)]
impl SpaceTable {
    /// The bits depend only on ⌈log₂ k⌉, but the states depend on k itself.
    pub fn counting_states_at(self, k: &BigUint) -> Self {
        Self {
            catalytic_height: catalytic::overtaking_height(k),
            ..self
        }
    }
}

impl fmt::Display for SpaceTable {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut rows = vec![
            [
                "method",
                "bits",
                "beats pebbling at this k",
                "at this height",
            ]
            .map(String::from)
            .to_vec(),
        ];
        for &method in Method::ALL {
            let bits = self.bits(method);
            let mut row = vec![
                method.to_string(),
                if bits.bits() > 64 {
                    format!("over 2^{}", bits.bits() - 1)
                } else {
                    bits.to_string()
                },
            ];
            if matches!(method, Method::CookMertz | Method::CookMertzPacked) {
                row.push(
                    self.overtaking_height(method)
                        .map_or("never".into(), |height| format!("first at height {height}")),
                );
                row.push(
                    self.overtaking_value_bits(method)
                        .map_or("never".into(), |bits| format!("first at k = 2^{bits}")),
                );
            }
            rows.push(row);
        }
        let states = match self.catalytic_height {
            Some(height) => format!("first counts fewer states than (k+1)^h at height {height}"),
            None => "never counts fewer states than (k+1)^h".to_owned(),
        };
        writeln!(
            out,
            "height {}, values of {} bits\n{}At this k, the catalytic program {states}.",
            self.height,
            self.value_bits,
            table(&rows)
        )
    }
}

impl serde::Serialize for SpaceTable {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let entry = |&method: &Method| {
            let height = self.overtaking_height(method);
            let value_bits = self.overtaking_value_bits(method);
            (
                method.name(),
                json!({"bits": self.bits(method).to_string(), "overtaking_height": height, "overtaking_value_bits": value_bits}),
            )
        };
        let methods: serde_json::Value = Method::ALL.iter().map(entry).collect();
        json!({"height": self.height, "value_bits": self.value_bits, "methods": methods,
               "catalytic_overtaking_height": self.catalytic_height})
        .serialize(to)
    }
}
