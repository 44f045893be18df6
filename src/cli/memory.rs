//! How much memory and how many workers this process can have. Known on Linux only.

use std::path::Path;

use crate::base::limits::STACK_BYTES;

/// The address space that the allocator reserves for each thread's heap.
const HEAP_RESERVATION: usize = 64 << 20;
const WORKER_BYTES: usize = STACK_BYTES + HEAP_RESERVATION;
/// The default limit is never lower, so that a small model still gets its verdict.
const LEAST_LIMIT: usize = 8 << 20;

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Allowance {
    /// The least of the machine's available memory and the limits of the control groups.
    memory: Option<usize>,
    /// What `ulimit -v` and `ulimit -d` leave.
    address_space: Option<usize>,
}

impl Allowance {
    pub fn of_this_process() -> Allowance {
        Allowance::read(read_file)
    }

    fn read(read: impl Fn(&str) -> Option<String>) -> Allowance {
        let number_after = |path: &str, label: &str| number_after(&read(path)?, label);
        let machine = number_after("/proc/meminfo", "MemAvailable:").map(|kibibytes| kibibytes << 10);
        let left = |(limit, used)| {
            let limit = number_after("/proc/self/limits", limit)?;
            Some(limit.saturating_sub(number_after("/proc/self/status", used).unwrap_or(0) << 10))
        };
        let ulimits = [("Max address space", "VmSize:"), ("Max data size", "VmData:")];
        let memory = group_limit(&read).into_iter().chain(machine).min();
        Allowance { memory, address_space: ulimits.into_iter().filter_map(left).min() }
    }

    /// The part of one of so many processes on the machine.
    pub fn shared_among(self, processes: usize) -> Allowance {
        Allowance { memory: self.memory.map(|bytes| bytes / processes), ..self }
    }

    /// How many workers to start if not all `cores` can have one. They leave half of the address space for data.
    pub fn fewer_workers(&self, cores: usize) -> Option<usize> {
        self.address_space.map(|space| (space / 2 / WORKER_BYTES).max(1)).filter(|&workers| workers < cores)
    }

    /// The default of `--memory-limit`.
    pub fn limit(&self, workers: usize) -> Option<usize> {
        // A growing table takes address space for twice what it holds, and the budget counts only what it holds.
        let for_data = |space: usize| space.saturating_sub(workers * WORKER_BYTES + HEAP_RESERVATION) / 3;
        let limits = [self.memory.map(|bytes| bytes / 4 * 3), self.address_space.map(for_data)];
        limits.into_iter().flatten().min().map(|bytes| bytes.max(LEAST_LIMIT))
    }
}

fn read_file(path: &str) -> Option<String> {
    std::fs::read_to_string(path).ok()
}

fn number_after(text: &str, label: &str) -> Option<usize> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

pub fn resident_bytes() -> Option<usize> {
    Some(number_after(&read_file("/proc/self/status")?, "VmRSS:")? << 10)
}

/// Whether the process holds nearly all that it can get. Linux then kills it, rather than let an allocation fail.
pub fn is_nearly_full() -> bool {
    is_nearly_full_by(read_file)
}

fn is_nearly_full_by(read: impl Fn(&str) -> Option<String>) -> bool {
    let bytes = |text: &Option<String>, label| Some(number_after(text.as_ref()?, label)? << 10);
    let Some(held) = bytes(&read("/proc/self/status"), "RssAnon:") else { return false };
    let machine = read("/proc/meminfo");
    let free = bytes(&machine, "MemAvailable:").map(|free| free + bytes(&machine, "SwapFree:").unwrap_or(0));
    group_limit(&read).into_iter().chain(free.map(|free| held + free)).any(|most| held > most / 16 * 15)
}

/// The tightest memory limit of the control groups around the process.
fn group_limit(read: &impl Fn(&str) -> Option<String>) -> Option<usize> {
    read("/proc/self/cgroup")?.lines().flat_map(limit_files).filter_map(|path| number_after(&read(&path)?, "")).min()
}

/// For a line of `/proc/self/cgroup`, the files with the memory limits of that group and of those around it.
fn limit_files(line: &str) -> Vec<String> {
    let Some((controllers, group)) = line.split_once(':').and_then(|(_, rest)| rest.split_once(':')) else {
        return Vec::new();
    };
    let (root, file) = match controllers {
        "" => ("/sys/fs/cgroup", "memory.max"),
        _ if controllers.split(',').any(|name| name == "memory") => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes"),
        _ => return Vec::new(),
    };
    Path::new(group).ancestors().map(|group| format!("{root}{}", group.join(file).display())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const GIB: usize = 1 << 30;
    const MACHINE: (&str, &str) = ("/proc/meminfo", "MemTotal: 33554432 kB\nMemAvailable:   16777216 kB\n");

    fn among(files: &[(&str, &str)]) -> impl Fn(&str) -> Option<String> {
        |path| files.iter().find(|(name, _)| *name == path).map(|(_, text)| text.to_string())
    }

    fn allowance(files: &[(&str, &str)]) -> Allowance {
        Allowance::read(among(files))
    }

    #[test]
    fn a_process_is_nearly_full_by_the_machine_or_by_its_group() {
        let holds_4_gib = ("/proc/self/status", "RssAnon:\t 4194304 kB\n");
        let is_full = |others: &[(&str, &str)]| is_nearly_full_by(among(&[&[holds_4_gib], others].concat()));
        assert!(!is_full(&[]) && !is_full(&[MACHINE]));
        assert!(is_full(&[("/proc/meminfo", "MemAvailable: 100000 kB\nSwapFree: 0 kB\n")]));
        assert!(!is_full(&[("/proc/meminfo", "MemAvailable: 100000 kB\nSwapFree: 4194304 kB\n")]));
        assert!(is_full(&[MACHINE, ("/proc/self/cgroup", "0::/\n"), ("/sys/fs/cgroup/memory.max", "4400000000\n")]));
    }

    #[test]
    fn the_machine_limits_a_process_that_nothing_else_does() {
        let unlimited = ("/proc/self/limits", "Max address space   unlimited   unlimited   bytes\n");
        assert_eq!(allowance(&[MACHINE, unlimited]).limit(8), Some(12 * GIB));
        assert_eq!(allowance(&[MACHINE, unlimited]).fewer_workers(64), None);
        assert_eq!(allowance(&[]).limit(8), None);
    }

    #[test]
    fn the_tightest_control_group_of_either_version_counts() {
        let version_1 = [
            MACHINE,
            ("/proc/self/cgroup", "5:cpu:/other\n4:memory:/slurm/job:1\n0::/\n"),
            ("/sys/fs/cgroup/memory/slurm/job:1/memory.limit_in_bytes", "9223372036854771712\n"),
            ("/sys/fs/cgroup/memory/slurm/memory.limit_in_bytes", "4294967296\n"),
        ];
        assert_eq!(allowance(&version_1).limit(1), Some(3 * GIB));
        let version_2 = [
            MACHINE,
            ("/proc/self/cgroup", "0::/user/job\n"),
            ("/sys/fs/cgroup/user/job/memory.max", "max\n"),
            ("/sys/fs/cgroup/memory.max", "8589934592\n"),
        ];
        assert_eq!(allowance(&version_2).limit(1), Some(6 * GIB));
    }

    #[test]
    fn stacks_come_out_of_the_address_space() {
        let limited = allowance(&[
            MACHINE,
            (
                "/proc/self/limits",
                "Max data size  unlimited  unlimited  bytes\nMax address space  4294967296  unlimited",
            ),
            ("/proc/self/status", "VmSize:\t  131072 kB\n"),
        ]);
        assert_eq!((limited.fewer_workers(64), limited.fewer_workers(2)), (Some(3), None));
        assert_eq!(limited.limit(1), Some((3328 << 20) / 3));
        assert_eq!(limited.limit(64), Some(LEAST_LIMIT));
    }
}
