//! Catching signals for a while. Before and after, each does what it did when the process started.

use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

pub(super) use signal_hook::consts::SIGINT;

/// The signals that would end the process in the middle of a write.
#[cfg(unix)]
pub(super) const FATAL: &[c_int] = &[SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGXFSZ];
#[cfg(not(unix))]
pub(super) const FATAL: &[c_int] = &[SIGINT, signal_hook::consts::SIGTERM];

/// A handler can never be taken off again, so each signal has one for good, which ends the process
/// while this is set.
static ENDS_PROCESS: Mutex<Vec<(c_int, Arc<AtomicBool>)>> = Mutex::new(Vec::new());

/// While it lives, its signals only set `flag`.
pub(super) struct Caught {
    pub flag: Arc<AtomicBool>,
    actions: Vec<(signal_hook::SigId, Arc<AtomicBool>)>,
}

impl Caught {
    /// A signal that is ignored, as under `nohup` or in a shell's background job, stays so.
    pub fn new(signals: &[c_int]) -> Self {
        let mut caught = Self {
            flag: Arc::default(),
            actions: Vec::new(),
        };
        for &signal in signals.iter().filter(|&&signal| !is_ignored(signal)) {
            if let Some(ends_process) = switch_for(signal)
                && let Ok(action) = signal_hook::flag::register(signal, caught.flag.clone())
            {
                ends_process.store(false, SeqCst);
                caught.actions.push((action, ends_process));
            }
        }
        caught
    }
}

impl Drop for Caught {
    fn drop(&mut self) {
        for (action, ends_process) in &self.actions {
            ends_process.store(true, SeqCst);
            signal_hook::low_level::unregister(*action);
        }
    }
}

fn switch_for(signal: c_int) -> Option<Arc<AtomicBool>> {
    let mut switches = ENDS_PROCESS.lock().ok()?;
    if let Some((_, switch)) = switches.iter().find(|(known, _)| *known == signal) {
        return Some(switch.clone());
    }
    let switch = Arc::new(AtomicBool::new(true));
    signal_hook::flag::register_conditional_default(signal, switch.clone()).ok()?;
    switches.push((signal, switch.clone()));
    Some(switch)
}

#[cfg(unix)]
#[expect(
    unsafe_code,
    reason = "neither std nor signal-hook can ask what a signal does"
)]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: `sigaction` is plain data, for which zeros are valid. Given no new action, the call
    // only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn is_ignored(_: c_int) -> bool {
    false
}
