//! Names this build of the translator, so that stored code from any other is never run.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::process::Command;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let mut hasher = DefaultHasher::new();
    // Translated code depends on the decode tables and the layouts in `emu` too. A published
    // package has no such neighbour, and there the version stands for it.
    for folder in ["src", "../emu/src"].map(Path::new).into_iter().filter(|path| path.is_dir()) {
        println!("cargo::rerun-if-changed={}", folder.display());
        hash_files(folder, &mut hasher)?;
    }
    let [version, target, rustc] = ["CARGO_PKG_VERSION", "TARGET", "RUSTC"].map(env::var_os);
    let compiler = Command::new(rustc.unwrap_or_else(|| "rustc".into())).arg("-V").output()?;
    (version, target, compiler.stdout).hash(&mut hasher);
    println!("cargo::rustc-env=BEZAM_JIT_BUILD={:016x}", hasher.finish());
    Ok(())
}

fn hash_files(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if path.is_dir() {
        let mut entries = fs::read_dir(path)?.collect::<io::Result<Vec<_>>>()?;
        entries.sort_by_key(fs::DirEntry::path);
        entries.iter().try_for_each(|entry| hash_files(&entry.path(), hasher))
    } else {
        fs::read(path).map(|text| text.hash(hasher))
    }
}
