//! Each place where a file names a node, in order.

use super::check_size;
use super::names::{BATCH, Names, Texts};
use crate::error::{Result, bail};
use crate::limits;

/// The names are looked up a batch at a time, so a mention's node is not known at once. Each
/// mention carries a `Role`, from which the reader works out the graph once the file is known to be
/// within the limits.
pub(super) struct Mentions<Role = ()> {
    names: Names,
    waiting: Texts,
    nodes: Vec<u32>,
    roles: Vec<Role>,
}

impl<Role> Default for Mentions<Role> {
    fn default() -> Self {
        Self {
            names: Names::default(),
            waiting: Texts::default(),
            nodes: Vec::new(),
            roles: Vec::new(),
        }
    }
}

impl<Role> Mentions<Role> {
    /// Gives the mention's number.
    pub fn push(&mut self, name: &str, role: Role) -> Result<u32> {
        let mention = self.count();
        self.waiting.push(name);
        self.roles.push(role);
        if self.waiting.len() == BATCH {
            self.look_up()?;
        }
        Ok(mention)
    }

    /// The number that the next mention will get.
    pub fn count(&self) -> u32 {
        self.roles.len() as u32
    }

    /// The node of every mention so far.
    pub fn look_up(&mut self) -> Result<&[u32]> {
        self.names.intern_all(&self.waiting, &mut self.nodes);
        self.waiting.clear();
        check_size(self.names.len(), 0)?;
        if self.nodes.len() > limits::MENTIONS {
            bail!(
                "nodes are named more often than the limit of {} times",
                limits::MENTIONS
            );
        }
        Ok(&self.nodes)
    }

    /// The nodes' names, and each mention's node and role.
    pub fn finish(mut self) -> Result<(Names, Vec<u32>, Vec<Role>)> {
        self.look_up()?;
        Ok((self.names, self.nodes, self.roles))
    }
}
