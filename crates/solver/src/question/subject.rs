//! What all the work on one graph is about. A worker is sent it once.

use crate::plan::plans::Cap;
use pebbling_model::game::{Rules, RulesFields};
use pebbling_model::graph::Dag;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

#[derive(Serialize, Deserialize)]
pub(crate) struct Subject {
    pub dag: Arc<Dag>,
    #[serde(with = "RulesFields")]
    pub rules: Rules,
    pub cap: Cap,
}
