//! What the solver is asked, and the graph as it numbers it.

pub(crate) mod goal;
pub(crate) mod instance;
pub(crate) mod options;
pub(crate) mod start;
pub(crate) mod subject;
