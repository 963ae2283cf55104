//! The nodes that one edit has looked at, to foresee how far its repair would spread.

pub(super) struct Survey {
    /// For each node, the latest edit that has seen it.
    seen_by: Vec<u64>,
    edit: u64,
    pub pending: Vec<usize>,
    /// How many nodes this edit has seen.
    pub seen: usize,
}

impl Survey {
    pub fn new(nodes: usize) -> Self {
        Self {
            seen_by: vec![0; nodes],
            edit: 0,
            pending: Vec::new(),
            seen: 0,
        }
    }

    pub fn begin_edit(&mut self) {
        self.edit += 1;
        self.pending.clear();
        self.seen = 0;
    }

    /// Gives whether the node is new to this edit.
    pub fn see(&mut self, node: usize) -> bool {
        let is_new = std::mem::replace(&mut self.seen_by[node], self.edit) != self.edit;
        self.seen += usize::from(is_new);
        is_new
    }
}
