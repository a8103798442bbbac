//! How much memory the process has and uses, as far as the system says.

use std::fs;
use std::sync::LazyLock;

/// The budget where the system does not say how much memory there is.
const FALLBACK: u64 = 4 << 30;

/// Three quarters of the least of the free memory and the caps on this process and its control group.
pub(super) fn default_budget() -> u64 {
    static BUDGET: LazyLock<u64> = LazyLock::new(|| {
        let free = number_after("/proc/meminfo", "MemAvailable:").map(|kibibytes| kibibytes << 10);
        let [addresses, data] =
            ["Max address space", "Max data size"].map(|cap| number_after("/proc/self/limits", cap));
        let caps = [free, addresses, data, group_cap()];
        caps.into_iter().flatten().min().map_or(FALLBACK, |bytes| bytes / 4 * 3)
    });
    *BUDGET
}

/// The bytes that the process holds. Address space that is only reserved does not count.
pub(super) fn in_use() -> u64 {
    number_after("/proc/self/status", "VmRSS:").map_or_else(peak_use, |kibibytes| kibibytes << 10)
}

/// The least cap on this process's control group and those above it, under either version of cgroups.
fn group_cap() -> Option<u64> {
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    let caps = groups.lines().filter_map(|line| {
        let (root, file, group) = match line.split_once(":memory:") {
            Some((_, group)) => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            None => ("/sys/fs/cgroup", "memory.max", line.strip_prefix("0::")?),
        };
        let folders = std::path::Path::new(group).ancestors();
        folders.filter_map(|folder| number_after(&format!("{root}{}/{file}", folder.display()), "")).min()
    });
    caps.min()
}

/// The number that follows `key` at the start of a line of the file.
fn number_after(path: &str, key: &str) -> Option<u64> {
    let text = fs::read_to_string(path).ok()?;
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

/// The most that the process has held, for systems without `/proc`.
#[cfg(unix)]
#[allow(unsafe_code)]
fn peak_use() -> u64 {
    // SAFETY: `rusage` is plain data for which zero is valid, and `getrusage` only fills it in.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage
    };
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    u64::try_from(usage.ru_maxrss).unwrap_or(0) * unit
}

#[cfg(not(unix))]
fn peak_use() -> u64 {
    0
}
