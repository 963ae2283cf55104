//! The bounds on states that a certificate may cite, each with its hypothesis tested here.

#![expect(missing_docs, reason = "users do not see this module")]

use super::class::Class;
use crate::check::Property::*;
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use pebbling_model::program::Goal;
use pebbling_model::text::named_enum;

named_enum! {
    pub enum Theorem as "theorem" {
        Thrifty = "Theorem 3.4",
        ReadOnce = "Theorem 1.1",
        ThriftyReadOnce = "Theorem 1.2",
        NodeIndependent = "Theorem 1.3",
        Bitwise = "Theorem 6.10",
    }
}

impl Theorem {
    pub fn hypothesis(self) -> String {
        let class = match self {
            Self::Thrifty => "deterministic, thrifty programs",
            Self::ReadOnce => "k > h, the value goal, and deterministic, read-once programs",
            Self::ThriftyReadOnce => "thrifty programs that are null-path-free",
            Self::NodeIndependent => "node-independent, syntactic read-once programs",
            Self::Bitwise => "bitwise-independent, thrifty programs",
        };
        format!("a complete binary tree, h and k of at least 2, and {class}")
    }

    /// `None` if the hypothesis fails. It has the corrections of `docs/paper.md`.
    pub fn bound(self, class: &Class) -> Option<usize> {
        let (height, k) = (class.problem.height()?, class.problem.k());
        if height < 2 || k < 2 {
            return None;
        }
        let (needs, half_pebbles) = match self {
            Self::Thrifty => ([Deterministic, Thrifty], 2 * height),
            Self::ReadOnce if k > height && class.goal == Goal::Value => {
                ([Deterministic, SemanticReadOnce], 2 * height)
            }
            Self::ReadOnce => return None,
            Self::ThriftyReadOnce => ([Thrifty, NullPathFree], 2 * height.div_ceil(2) + 2),
            Self::NodeIndependent => ([NodeIndependent, SyntacticReadOnce], height + 2),
            Self::Bitwise => ([BitwiseIndependent, Thrifty], height + 2),
        };
        if !needs.into_iter().all(|property| class.has(property)) {
            return None;
        }
        let rounded_up = (BigUint::from(k).pow(half_pebbles) - 1u32).sqrt() + 1u32;
        Some(rounded_up.to_usize().unwrap_or(usize::MAX))
    }
}
