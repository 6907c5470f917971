//! The files of a run: those that the user has dropped on the page, and those that the guest leaves.

use std::collections::BTreeMap;
use std::io::{self, Cursor};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bezam::{FileSystem, OpenFile};
use serde::Serialize;

/// A file system without folders, in which a name is found in any case.
///
/// What the guest writes is kept apart from what it can read. The debugger finds the past by running
/// again, and the second run must read what the first one did.
#[derive(Debug, Default)]
pub struct Shelf(Mutex<Files>);

#[derive(Debug, Default)]
struct Files {
    offered: BTreeMap<String, Arc<[u8]>>,
    written: BTreeMap<String, Vec<u8>>,
}

/// A plot, a deck of punched cards or another file that the guest has written.
#[derive(Serialize)]
pub struct Product {
    pub name: String,
    pub bytes: Vec<u8>,
}

impl Shelf {
    pub fn offer(&self, name: &str, bytes: &[u8]) {
        self.files().offered.insert(name_of(name.as_ref()), bytes.into());
    }

    pub fn offered(&self, path: &Path) -> Option<Cursor<Arc<[u8]>>> {
        self.files().offered.get(&name_of(path)).cloned().map(Cursor::new)
    }

    /// Each file may serve as the external file or the database that its stem names.
    pub fn external_files(&self) -> Vec<(Option<String>, PathBuf)> {
        let paths: Vec<_> = self.files().offered.keys().map(PathBuf::from).collect();
        let stem =
            |path: &Path| path.file_stem().unwrap_or_default().to_string_lossy().to_uppercase();
        paths.into_iter().map(|path| (Some(stem(&path)), path)).collect()
    }

    pub fn append(&self, name: String, text: &str) {
        self.files().written.entry(name).or_default().extend(text.as_bytes());
    }

    pub fn products(&self) -> Vec<Product> {
        let written = self.files().written.clone();
        written.into_iter().map(|(name, bytes)| Product { name, bytes }).collect()
    }

    fn files(&self) -> MutexGuard<'_, Files> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl FileSystem for Shelf {
    fn open(&self, path: &Path) -> io::Result<Box<dyn OpenFile>> {
        Ok(Box::new(self.offered(path).ok_or(io::ErrorKind::NotFound)?))
    }

    fn is_file(&self, path: &Path) -> bool {
        self.offered(path).is_some()
    }

    fn resolve(&self, path: &Path) -> io::Result<PathBuf> {
        Ok(path.into())
    }

    fn replace(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        self.files().written.insert(name_of(path), bytes.into());
        Ok(())
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        self.files().written.remove(&name_of(path));
        Ok(())
    }
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().to_lowercase()
}
