//! Writing a host file without ever leaving half of one.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

/// Writes `bytes` beside `path` and renames the result to it. A link is followed, not replaced.
pub fn replace_file(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    // Unlike a plain temporary file, this one gets the permissions of any new file.
    let create = |name: &Path| fs::File::create_new(name);
    let mut file = tempfile::Builder::new().make_in(path.parent().unwrap_or(&path), create)?;
    file.write_all(bytes)?;
    if let Ok(old) = fs::metadata(&path) {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.persist(&path)?;
    Ok(())
}
