//! What the solver hands back: a solution, a curve or a certificate.

pub(crate) mod certificate;
pub(crate) mod points;
pub(crate) mod solution;
