use std::fs;

/// What a process holds.
#[derive(Clone, Copy, Debug)]
pub struct Footprint {
    /// Resident, and not backed by a file. With lavapipe that includes the GPU's memory.
    pub memory_kib: u64,
    pub threads: usize,
    pub descriptors: usize,
}

impl Footprint {
    pub fn of(pid: u32) -> Self {
        let status = fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
        let kib = |key| -> u64 {
            let value = status.lines().find_map(|line| line.strip_prefix(key)).unwrap();
            value.trim_end_matches("kB").trim().parse().unwrap()
        };
        let count = |list| fs::read_dir(format!("/proc/{pid}/{list}")).unwrap().count();
        Self {
            memory_kib: kib("RssAnon:") + kib("RssShmem:"),
            threads: count("task"),
            descriptors: count("fd"),
        }
    }

    #[track_caller]
    pub fn assert_flat_since(&self, before: &Self, slack_kib: u64) {
        let flat = self.memory_kib <= before.memory_kib + slack_kib
            && self.threads <= before.threads
            && self.descriptors <= before.descriptors;
        assert!(flat, "{before:?} grew to {self:?}");
    }
}
