//! Running work on a budget's threads.

use super::Budget;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

impl Budget {
    /// It is not generic, so that the pool's code is compiled once and not for each caller.
    fn for_each_index(&self, count: usize, work: &(dyn Fn(usize) + Sync)) {
        let next = AtomicUsize::new(0);
        let take_all = || {
            loop {
                let index = next.fetch_add(1, Relaxed);
                if index >= count {
                    return;
                }
                work(index);
            }
        };
        let helpers = self.threads.min(count).saturating_sub(1);
        let start = || {
            let builder = rayon_core::ThreadPoolBuilder::new();
            builder.num_threads(self.threads).build().ok()
        };
        if helpers > 0
            && let Some(pool) = self.pool.get_or_init(start)
        {
            return pool.scope(|scope| {
                for _ in 0..helpers {
                    scope.spawn(|_| take_all());
                }
                take_all();
            });
        }
        take_all();
    }
}

#[doc(hidden)]
#[easy_ext::ext(ThreadsExt)]
impl Budget {
    /// Maps `items` on this budget's threads, which take them up in order. Without threads, or if
    /// none can be started, the calling thread does it all.
    pub fn map<T: Send, R: Send>(
        &self,
        items: Vec<T>,
        work: impl Fn(T) -> R + Send + Sync,
    ) -> Vec<R> {
        let slot = |item| Mutex::new((Some(item), None));
        let slots: Vec<_> = items.into_iter().map(slot).collect();
        self.for_each_index(slots.len(), &|index| {
            let mut slot = slots[index].lock().unwrap_or_else(PoisonError::into_inner);
            slot.1 = slot.0.take().map(&work);
        });
        let result = |slot: Mutex<(_, Option<R>)>| slot.into_inner().ok()?.1;
        slots.into_iter().filter_map(result).collect()
    }
}
