//! One change to a node's sorted list, which can be taken back with no search.

#[derive(Clone, Copy)]
pub(super) struct Change<T> {
    pub node: usize,
    /// The place in its list.
    pub at: usize,
    pub old: Option<T>,
    pub new: Option<T>,
}

impl<T: Copy> Change<T> {
    #[inline(always)]
    pub fn make(self, lists: &mut [Vec<T>]) {
        let list = &mut lists[self.node];
        match (self.old, self.new) {
            (Some(_), Some(new)) => list[self.at] = new,
            // The end is the usual place, and needs no call to move the rest.
            (Some(_), None) if self.at + 1 == list.len() => list.truncate(self.at),
            (None, Some(new)) if self.at == list.len() => list.push(new),
            (Some(_), None) => _ = list.remove(self.at),
            (None, Some(new)) => list.insert(self.at, new),
            (None, None) => {}
        }
    }

    pub fn take_back(mut self, lists: &mut [Vec<T>]) {
        std::mem::swap(&mut self.old, &mut self.new);
        self.make(lists);
    }
}
