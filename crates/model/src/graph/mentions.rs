//! Each place where a file names a node, in order.

use super::check_size;
use super::names::{BATCH, Names, Texts};
use crate::budget::Booking;
use crate::error::{Result, bail};
use crate::limits;
use crate::source::Source;

/// The names are looked up a batch at a time, so a mention's node is not known at once. Each
/// mention carries a `Role`, from which the reader works out the graph once the file is known to be
/// within the limits.
pub(super) struct Mentions<Role = ()> {
    names: Names,
    waiting: Texts,
    nodes: Vec<u32>,
    roles: Vec<Role>,
    /// What the reader keeps beside these for each mention, in bytes.
    kept_beside: usize,
    memory: Booking,
}

impl<Role> Mentions<Role> {
    pub fn new(source: &Source, kept_beside: usize) -> Self {
        Self {
            names: Names::default(),
            waiting: Texts::default(),
            nodes: Vec::new(),
            roles: Vec::new(),
            kept_beside,
            memory: source.room().booking(),
        }
    }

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
        self.memory.resize(self.bytes())?;
        Ok(&self.nodes)
    }

    fn bytes(&self) -> usize {
        let each = size_of::<u32>() + size_of::<Role>() + self.kept_beside;
        self.names.bytes() + each * self.nodes.capacity()
    }

    /// The nodes' names, and each mention's node and role. It fails unless there is memory for the next
    /// step too, which takes `next` bytes for so many names and mentions.
    pub fn finish(
        mut self,
        next: impl FnOnce(&Names, usize) -> usize,
    ) -> Result<(Names, Vec<u32>, Vec<Role>)> {
        self.look_up()?;
        self.memory.grow(next(&self.names, self.nodes.len()))?;
        Ok((self.names, self.nodes, self.roles))
    }
}
