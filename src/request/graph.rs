//! The graph that a question is about.

use super::Notes;
use pebbling_model::budget::Room;
use pebbling_model::error::Result;
use pebbling_model::graph::{Graph, ReadOptions};
use pebbling_model::internal::*;
use std::path::{Path, PathBuf};

pub enum Origin {
    /// The user gave none, so it must come from a start or a height.
    Missing,
    /// A family, or else a file.
    Named(PathBuf),
    /// A graph that is read already. It cannot itself tell an empty list of nodes that are placed
    /// once from no list.
    Read { graph: Graph, has_once: bool },
}

pub struct GraphRequest {
    pub origin: Origin,
    /// It does not apply to a graph that is read already.
    pub reading: ReadOptions,
}

impl GraphRequest {
    pub(super) fn load(&self, room: &Room, notes: Notes) -> Result<Option<Graph>> {
        match &self.origin {
            Origin::Missing => Ok(None),
            Origin::Named(name) => Graph::load_noting(name, &self.reading, room, notes).map(Some),
            Origin::Read { graph, .. } => Ok(Some(graph.clone())),
        }
    }

    pub(super) fn is_given(&self) -> bool {
        !matches!(self.origin, Origin::Missing)
    }

    /// Fails if there are options for reading, but no graph. `instead` says where that comes from.
    pub(super) fn refuse_idle_options(&self, instead: &str) -> Result<()> {
        match self.is_given() {
            true => Ok(()),
            false => self.reading.refuse_all(instead),
        }
    }

    /// Whether the user asked for sizes. That is known before any file is read.
    pub(super) fn has_sizes(&self) -> bool {
        match &self.origin {
            Origin::Read { graph, .. } => graph.size_unit().is_some(),
            Origin::Missing | Origin::Named(_) => self.reading.size.is_some(),
        }
    }

    /// Whether the user said which nodes are placed once.
    pub(super) fn has_once(&self) -> bool {
        match self.origin {
            Origin::Read { has_once, .. } => has_once,
            Origin::Missing | Origin::Named(_) => self.reading.once.is_some(),
        }
    }

    /// Whether the user said which nodes work in place.
    pub(super) fn has_in_place(&self) -> bool {
        match &self.origin {
            Origin::Read { graph, .. } => graph.dag().node_rules.has_in_place(),
            Origin::Missing | Origin::Named(_) => self.reading.in_place.is_some(),
        }
    }

    pub(super) fn path(&self) -> Option<&Path> {
        match &self.origin {
            Origin::Named(name) => Some(name),
            Origin::Missing | Origin::Read { .. } => None,
        }
    }
}
