//! The memory that Linux control groups leave to this process: a container, Slurm job or systemd unit.
//!
//! `sysinfo` reads only the root group, which has no limit outside a container.

use std::path::{Path, PathBuf};

/// The least room under the limit of the process's own group or any parent, in version 1 or 2.
/// `read` gives the text of a file.
pub fn room(read: &impl Fn(&Path) -> Option<String>) -> Option<u64> {
    let (groups, mounts) = (read("/proc/self/cgroup".as_ref())?, read("/proc/self/mountinfo".as_ref())?);
    let own_groups = mounts.lines().filter_map(|mount| own_group(mount, &groups));
    own_groups.filter_map(|(top, own)| own.ancestors().filter_map(|group| room_in(&top.join(group), read)).min()).min()
}

/// If a line of `mountinfo` shows the process's memory group: the mount point, and the group under it.
fn own_group(mount: &str, groups: &str) -> Option<(PathBuf, PathBuf)> {
    let (location, system) = mount.split_once(" - ")?;
    let has_memory = |list: &str| list.split(',').any(|name| name == "memory");
    let unified = match system.split(' ').collect::<Vec<_>>()[..] {
        ["cgroup2", ..] => true,
        ["cgroup", _, options] if has_memory(options) => false,
        _ => return None,
    };
    let group = groups.lines().find_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        (if unified { controllers.is_empty() } else { has_memory(controllers) }).then_some(group)
    })?;
    let mut paths = location.split(' ').skip(3).map(|path| path.replace("\\040", " ").replace("\\134", "\\"));
    let (root, top) = (paths.next()?, paths.next()?);
    // A container may see only a part of the tree, whose top then stands for its group.
    Some((top.into(), Path::new(group).strip_prefix(root).unwrap_or("".as_ref()).into()))
}

/// A group's own "usage" counts its page cache, which gives way, so take what cannot be reclaimed.
fn room_in(group: &Path, read: &impl Fn(&Path) -> Option<String>) -> Option<u64> {
    let statistics = read(&group.join("memory.stat")).unwrap_or_default();
    let figure = |name: &str| {
        statistics.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' ')?.parse::<u64>().ok())
    };
    let limits = ["memory.max", "memory.limit_in_bytes"].map(|name| read(&group.join(name))?.trim().parse().ok());
    let limit = limits.into_iter().chain([figure("hierarchical_memory_limit")]).flatten().min()?;
    let private = figure("total_rss").or(figure("anon")).unwrap_or(0);
    let shared = figure("total_shmem").or(figure("shmem")).unwrap_or(0);
    Some(limit.saturating_sub(private + shared))
}

#[cfg(test)]
mod tests {
    use super::*;

    const UNIFIED: &str = "30 24 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n";

    fn room_among(groups: &str, mounts: &str, files: &[(&str, &str)]) -> Option<u64> {
        room(&|path: &Path| match path.to_str()? {
            "/proc/self/cgroup" => Some(groups.into()),
            "/proc/self/mountinfo" => Some(mounts.into()),
            _ => files.iter().find(|file| Path::new("/sys/fs/cgroup").join(file.0) == path).map(|file| file.1.into()),
        })
    }

    #[test]
    fn the_tightest_of_a_group_and_its_parents_counts() {
        let job = |own, used| {
            let files = [
                ("slurm/job/step/memory.max", own),
                ("slurm/job/step/memory.stat", "anon 100\nanon_thp 7\nfile 900\nshmem 10\n"),
                ("slurm/job/memory.max", "4000\n"),
                ("slurm/job/memory.stat", used),
                ("slurm/other/memory.max", "1\n"),
            ];
            room_among("0::/slurm/job/step\n", UNIFIED, &files)
        };
        assert_eq!(job("max\n", "anon 500\n"), Some(3500));
        assert_eq!(job("1000\n", "anon 500\n"), Some(890));
        assert_eq!(job("1000\n", "anon 5000\n"), Some(0));
    }

    #[test]
    fn version_1_is_read_beside_an_empty_version_2() {
        let mounts = "33 32 0:30 / /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu\n\
                      36 32 0:33 / /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n\
                      42 32 0:39 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw\n";
        let files = [
            ("memory/a/b/memory.limit_in_bytes", "9223372036854771712\n"),
            ("memory/a/memory.limit_in_bytes", "2000\n"),
            ("memory/a/memory.stat", "rss 0\nshmem 0\ntotal_rss 300\ntotal_rss_huge 1\ntotal_shmem 20\n"),
        ];
        assert_eq!(room_among("4:memory:/a/b\n1:cpu:/\n0::/\n", mounts, &files), Some(1680));
    }

    #[test]
    fn a_container_sees_its_group_at_the_top() {
        let mounts = "36 32 0:33 /docker/1f /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory\n";
        let files = [("memory/memory.stat", "hierarchical_memory_limit 700\n")];
        assert_eq!(room_among("4:memory:/docker/1f\n", mounts, &files), Some(700));
        assert_eq!(room_among("0::/\n", UNIFIED, &[("memory.max", "800\n")]), Some(800));
        assert_eq!(room_among("0::/user\n", UNIFIED, &[("user/memory.max", "max\n")]), None);
    }
}
