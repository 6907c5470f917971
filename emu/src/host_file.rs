//! Writing a host file without ever leaving half of one.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

/// Writes `bytes` beside `path` and renames the result to it, so that even a power cut leaves
/// either the old file or the new one. A link is followed, not replaced.
pub fn replace_file(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    // Unlike a plain temporary file, this one gets the permissions of any new file.
    let mut file = tempfile::Builder::new().make_in(folder, |name| File::create_new(name))?;
    file.write_all(bytes)?;
    if let Ok(old) = fs::metadata(&path) {
        file.as_file().set_permissions(old.permissions())?;
    }
    // Without this the new name could reach the disc before the bytes do.
    file.as_file().sync_all()?;
    file.persist(&path)?;
    // This makes the rename itself last. Some hosts cannot sync a folder, and the file is whole anyway.
    _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}
