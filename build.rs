//! Names this build by its version and its sources, for the fingerprints of a batch.
//!
//! bezam is installed from a checkout, so two builds of one version number may compile or emulate
//! differently. The name does not depend on the host, the compiler or the profile.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use xxhash_rust::xxh3::Xxh3;

/// The translator is left out, because no guest can tell it from an interpreter.
const SOURCES: [&str; 3] = ["src", "emu/src", "compilers/src"];

fn main() -> io::Result<()> {
    let mut hasher = Xxh3::new();
    // A packaged crate has only its own folder.
    for folder in SOURCES.map(Path::new).into_iter().filter(|folder| folder.is_dir()) {
        println!("cargo::rerun-if-changed={}", folder.display());
        hash_tree(folder, &mut hasher)?;
    }
    let version = env!("CARGO_PKG_VERSION");
    println!("cargo::rustc-env=BEZAM_BUILD={version}+{:016x}", hasher.digest());
    Ok(())
}

fn hash_tree(path: &Path, hasher: &mut Xxh3) -> io::Result<()> {
    if path.is_file() {
        hasher.update(&fs::read(path)?);
    } else if path.is_dir() {
        let entries = fs::read_dir(path)?.map(|entry| Ok(entry?.path()));
        let mut paths = entries.collect::<io::Result<Vec<PathBuf>>>()?;
        paths.sort();
        paths.iter().try_for_each(|path| hash_tree(path, hasher))?;
    }
    Ok(())
}
