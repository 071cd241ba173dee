//! Keeps the results of slow work on disk, under a hash of all that they depend on.
//!
//! An entry is its bytes and then their CRC-32. It is written under another name and then renamed, so
//! two processes can share the folder. Any failure only means that the work is done again.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::SystemTime;

use rayon::prelude::*;

#[derive(Clone)]
pub(crate) struct DiskCache {
    folder: PathBuf,
    max_bytes: u64,
}

impl DiskCache {
    /// In the user's cache folder, if there is one.
    pub fn of_user() -> Option<Self> {
        Some(Self { folder: dirs::cache_dir()?.join("vergence").join("baked"), max_bytes: 4 << 30 })
    }

    fn path(&self, key: u64) -> PathBuf {
        self.folder.join(format!("{key:016x}.bin"))
    }

    pub fn read(&self, key: u64) -> Option<Vec<u8>> {
        let path = self.path(key);
        fs::metadata(&path).ok().filter(|it| it.is_file() && it.len() <= self.max_bytes)?;
        let mut bytes = fs::read(&path).ok()?;
        let (data, sum) = bytes.split_last_chunk()?;
        if checksum(key, data) != *sum {
            log::debug!("{} is damaged, and is ignored", path.display());
            return None;
        }
        bytes.truncate(data.len());
        let mark_used = |file: File| file.set_modified(SystemTime::now());
        let _read_only = File::options().append(true).open(&path).and_then(mark_used);
        Some(bytes)
    }

    pub fn write(&self, key: u64, data: &[u8]) {
        if let Err(cause) = self.try_write(key, data) {
            log::debug!("{} was not written: {cause}", self.path(key).display());
        }
    }

    fn try_write(&self, key: u64, data: &[u8]) -> io::Result<()> {
        let room = self.max_bytes.checked_sub(data.len() as u64 + 4);
        fs::create_dir_all(&self.folder)?;
        self.shrink_to(room.ok_or(io::ErrorKind::FileTooLarge)?)?;
        let mut draft = tempfile::NamedTempFile::new_in(&self.folder)?;
        draft.write_all(data)?;
        draft.write_all(&checksum(key, data))?;
        draft.persist(self.path(key))?;
        Ok(())
    }

    /// Removes the entries that were used longest ago, and with them any abandoned drafts.
    fn shrink_to(&self, max_bytes: u64) -> io::Result<()> {
        let mut files = Vec::from_iter(fs::read_dir(&self.folder)?.filter_map(|entry| {
            let (path, about) = entry.and_then(|it| Ok((it.path(), it.metadata()?))).ok()?;
            Some((about.modified().ok()?, about.len(), path))
        }));
        files.sort_unstable();
        let mut total = 0;
        for (_, bytes, path) in files.into_iter().rev() {
            total += bytes;
            if total > max_bytes {
                let _another_process_was_first = fs::remove_file(path);
            }
        }
        Ok(())
    }
}

/// For a key. It uses every core.
pub(super) fn hash_bytes(bytes: &[u8]) -> u64 {
    fn hash(value: impl Hash) -> u64 {
        let mut hasher = DefaultHasher::new();
        value.hash(&mut hasher);
        hasher.finish()
    }
    hash(bytes.par_chunks(1 << 20).map(hash).collect::<Vec<_>>())
}

/// An entry of several parts, each after its length.
pub(super) fn join_sections<'a>(sections: impl Iterator<Item = &'a [u8]>) -> Vec<u8> {
    let mut entry = Vec::new();
    for section in sections {
        entry.extend((section.len() as u64).to_le_bytes());
        entry.extend(section);
    }
    entry
}

pub(super) fn split_sections(mut entry: &[u8]) -> Option<Vec<&[u8]>> {
    let mut sections = Vec::new();
    while !entry.is_empty() {
        let (length, rest) = entry.split_first_chunk()?;
        let (section, rest) =
            rest.split_at_checked(u64::from_le_bytes(*length).try_into().ok()?)?;
        sections.push(section);
        entry = rest;
    }
    Some(sections)
}

/// With the key, so that an entry under the wrong name counts as damaged.
fn checksum(key: u64, data: &[u8]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&key.to_le_bytes());
    hasher.update(data);
    hasher.finalize().to_le_bytes()
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    fn cache() -> (tempfile::TempDir, DiskCache) {
        let folder = tempfile::tempdir().unwrap();
        let cache = DiskCache { folder: folder.path().join("baked"), max_bytes: 320 };
        (folder, cache)
    }

    #[test]
    fn a_damaged_short_or_misnamed_entry_is_ignored() {
        let (_folder, cache) = cache();
        cache.write(1, b"light");
        assert_eq!(cache.read(1).unwrap(), b"light");
        let whole = fs::read(cache.path(1)).unwrap();
        for index in 0..whole.len() {
            let mut flipped = whole.clone();
            flipped[index] ^= 4;
            for bytes in [&flipped[..], &whole[..index]] {
                fs::write(cache.path(1), bytes).unwrap();
                assert_eq!(cache.read(1), None);
            }
        }
        fs::write(cache.path(2), whole).unwrap();
        assert_eq!(cache.read(2), None);
    }

    #[test]
    fn the_entry_that_was_used_longest_ago_makes_room() {
        let (_folder, cache) = cache();
        for key in 1..=3 {
            cache.write(key, &[0; 100]);
            let file = File::options().append(true).open(cache.path(key)).unwrap();
            file.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(1000 * key)).unwrap();
        }
        cache.read(1).unwrap();
        cache.write(4, &[0; 100]);
        cache.write(5, &[0; 400]);
        assert_eq!(
            [1, 2, 3, 4, 5].map(|it| cache.read(it).is_some()),
            [true, false, true, true, false]
        );
    }

    #[test]
    fn a_folder_that_cannot_be_made_costs_only_the_entry() {
        let (_folder, cache) = cache();
        fs::write(&cache.folder, "a file in the way").unwrap();
        cache.write(1, b"light");
        assert_eq!(cache.read(1), None);
    }

    #[test]
    fn a_reader_sees_a_whole_entry_while_others_write_it() {
        let (_folder, cache) = cache();
        let cache = DiskCache { max_bytes: 1 << 20, ..cache };
        std::thread::scope(|scope| {
            for value in [1, 2] {
                let cache = &cache;
                scope.spawn(move || {
                    for _ in 0..100 {
                        cache.write(7, &[value; 20_000]);
                        let read = cache.read(7).unwrap();
                        assert!(read == [1; 20_000] || read == [2; 20_000]);
                    }
                });
            }
        });
    }
}
