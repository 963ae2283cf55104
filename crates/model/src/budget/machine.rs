//! How much memory the machine can spare.

use std::path::Path;
use std::sync::OnceLock;

/// What is taken to be free where the system does not say.
const ASSUMED_BYTES: u64 = 4 << 30;

/// For the work. Its threads' stacks and allocator arenas use address space that no claim counts.
pub(super) fn spare_memory() -> usize {
    spare_within(address_space() / 2)
}

/// For reading, which starts no thread.
pub(super) fn memory_for_input() -> usize {
    spare_within(address_space() / 8 * 7)
}

/// Three quarters of the memory that was free at first, and at most `most`.
fn spare_within(most: u64) -> usize {
    static FREE: OnceLock<u64> = OnceLock::new();
    let spare = FREE.get_or_init(free_memory) / 4 * 3;
    usize::try_from(spare.min(most)).unwrap_or(usize::MAX / 2)
}

/// The memory that is free now, within any control group's limit.
pub fn free_memory() -> u64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let available = Some(system.available_memory())
        .filter(|&bytes| bytes > 0)
        .unwrap_or(ASSUMED_BYTES);
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let allowed = control_group_limit(&groups, Path::new("/sys/fs/cgroup"));
    available.min(allowed)
}

/// The tightest limit on the process's control group and those above it. `groups` is the text of
/// `/proc/self/cgroup`.
///
/// `sysinfo` looks only at the root group, where Slurm and systemd set nothing, and panics without
/// `/proc`.
fn control_group_limit(groups: &str, mount: &Path) -> u64 {
    // In a container the root is the process's own group, whatever the list says.
    let mut lines = vec![("", "/"), ("memory", "/")];
    lines.extend(
        groups
            .lines()
            .filter_map(|line| line.split_once(':')?.1.split_once(':')),
    );
    let mut limit = u64::MAX;
    for (controllers, group) in lines {
        let (folder, file) = if controllers.is_empty() {
            (mount.to_owned(), "memory.max")
        } else if controllers
            .split(',')
            .any(|controller| controller == "memory")
        {
            (mount.join("memory"), "memory.limit_in_bytes")
        } else {
            continue;
        };
        for ancestor in Path::new(group.trim_start_matches('/')).ancestors() {
            let text =
                std::fs::read_to_string(folder.join(ancestor).join(file)).unwrap_or_default();
            // A group without a limit says `max`.
            limit = limit.min(text.trim().parse().unwrap_or(u64::MAX));
        }
    }
    limit
}

fn address_space() -> u64 {
    #[cfg(unix)]
    if let Ok((soft, _)) = rlimit::Resource::AS.get() {
        return soft;
    }
    u64::MAX
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_group_on_the_way_to_the_root_counts() {
        let mount = tempfile::tempdir().unwrap();
        let files = [
            ("slurm/memory.max", "9000\n"),
            ("slurm/job/memory.max", "5000\n"),
            ("slurm/job/step/memory.max", "max\n"),
            ("slurm/other/memory.max", "10\n"),
            ("memory/old/memory.limit_in_bytes", "7000\n"),
        ];
        for (file, text) in files {
            let path = mount.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        let limit = |groups| control_group_limit(groups, mount.path());
        assert_eq!(limit("0::/slurm/job/step\n"), 5000);
        assert_eq!(
            limit("5:cpu:/slurm/other\n4:cpuset,memory:/old/task\n"),
            7000
        );
        assert_eq!(limit(""), u64::MAX);
    }
}
