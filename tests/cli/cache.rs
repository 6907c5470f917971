//! The stored cache of translations: whatever state it is in, a run gives the same result.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::process::Command;

use bezam::{CacheFolder, EngineKind, JitOptions};

use crate::support::{Finished, LIMIT, bezam, command, finish, folder_with, pascal, run};

const PROGRAM: &str = "_PROGRAM P; _VAR I, S: INTEGER; X: REAL;
_BEGIN S := 0; X := 0;
  _FOR I := 1 _TO 20000 _DO _BEGIN S := S + I _MOD 7; X := X + SQRT(I) / 3 _END;
  WRITELN(S:1, ' ', TRUNC(X):1)
_END.";
const OUTPUT: &str = "59998 628562\n";
/// Without a second thread, every hot region is stored before the run ends.
const RUN: &str = "run p.pas --without background --stats s.json";

fn workplace() -> tempfile::TempDir {
    folder_with(&[("p.pas", PROGRAM.as_bytes())])
}

/// Runs the program, and gives how many regions were translated and how many were loaded.
fn regions(folder: &Path, options: &str) -> (u64, u64) {
    let Finished { status, stdout, .. } = bezam(folder, &format!("{RUN} {options}"), b"");
    assert_eq!((status, stdout.as_str()), (0, OUTPUT));
    let figures: serde_json::Value =
        serde_json::from_slice(&fs::read(folder.join("s.json")).unwrap()).unwrap();
    let [made, loaded] = ["regions", "cached_regions"].map(|name| figures[name].as_u64().unwrap());
    (made, loaded)
}

fn archives(cache: &Path) -> Vec<PathBuf> {
    fs::read_dir(cache).unwrap().map(|entry| entry.unwrap().path()).collect()
}

fn is_filled_and_used(folder: &Path) -> bool {
    regions(folder, "--cache c");
    regions(folder, "--cache c").1 > 0
}

#[test]
fn a_later_run_loads_what_an_earlier_one_translated() {
    let folder = workplace();
    assert!(matches!(regions(folder.path(), "--cache c"), (1.., 0)));
    assert!(matches!(regions(folder.path(), "--cache c"), (0, 1..)));
    assert_eq!(regions(folder.path(), "--cache c --no-cache").1, 0);
    assert_eq!(regions(folder.path(), "--cache c --without unpacked").1, 0);
    assert_eq!(regions(folder.path(), "--cache c --division hardware").1, 0);
}

#[test]
fn other_code_at_the_same_addresses_is_not_mistaken_for_stored_code() {
    let folder = workplace();
    regions(folder.path(), "--cache c");
    fs::write(folder.path().join("p.pas"), PROGRAM.replace("S + I", "S - I")).unwrap();
    let other = bezam(folder.path(), &format!("{RUN} --cache c"), b"");
    assert_eq!(other.stdout, format!("-{OUTPUT}"));
}

#[test]
fn the_folder_is_named_by_the_option_then_the_variable_then_the_platform() {
    let folder = workplace();
    let place = |arguments, variable| {
        let mut command = command(folder.path(), arguments);
        command.env("BEZAM_CACHE", variable).env("HOME", "/home/me").env_remove("XDG_CACHE_HOME");
        finish(&mut command, b"").stdout.lines().next().unwrap().to_owned()
    };
    assert_eq!(place("cache info --cache a", "b"), "folder: a");
    assert_eq!(place("cache info", "b"), "folder: b");
    let platform = place("cache info", "");
    assert!(
        platform.starts_with("folder: /home/me/") && platform.ends_with("/bezam"),
        "{platform}"
    );
}

#[test]
fn clearing_removes_the_archives_and_nothing_else() {
    let folder = workplace();
    regions(folder.path(), "--cache c");
    let other = folder.path().join("c/notes.txt");
    fs::write(&other, "mine").unwrap();
    assert!(bezam(folder.path(), "cache info --cache c", b"").stdout.contains("archives: 1\n"));
    assert_eq!(bezam(folder.path(), "cache clear --cache c", b"").status, 0);
    assert_eq!(archives(&folder.path().join("c")), [other]);
}

#[test]
fn a_damaged_archive_changes_nothing_and_heals() {
    let damages: [fn(&mut Vec<u8>); 5] = [
        |bytes| bytes.clear(),
        |bytes| bytes.truncate(bytes.len() - 100),
        |bytes| bytes.truncate(5000),
        |bytes| bytes.iter_mut().rev().take(2000).step_by(50).for_each(|byte| *byte ^= 0x10),
        |bytes| fastrand::Rng::with_seed(1).fill(bytes),
    ];
    for damage in damages {
        let folder = workplace();
        regions(folder.path(), "--cache c");
        let archive = &archives(&folder.path().join("c"))[0];
        let mut bytes = fs::read(archive).unwrap();
        damage(&mut bytes);
        fs::write(archive, bytes).unwrap();
        assert!(regions(folder.path(), "--cache c").0 > 0);
        assert!(matches!(regions(folder.path(), "--cache c"), (0, 1..)));
    }
}

#[test]
fn an_archive_for_other_switches_is_of_no_use_under_this_name() {
    let folder = workplace();
    regions(folder.path(), "--cache c");
    regions(folder.path(), "--cache other --without unpacked");
    let [ours, foreign] = ["c", "other"].map(|name| archives(&folder.path().join(name)).remove(0));
    fs::copy(foreign, ours).unwrap();
    assert_eq!(regions(folder.path(), "--cache c").1, 0);
}

#[test]
fn what_others_could_have_written_is_not_run() {
    let folder = workplace();
    assert!(is_filled_and_used(folder.path()));
    let cache = folder.path().join("c");
    let archive = &archives(&cache)[0];
    for (path, open, private) in [(&cache, 0o775, 0o700), (archive, 0o606, 0o600)] {
        fs::set_permissions(path, Permissions::from_mode(open)).unwrap();
        assert!(!is_filled_and_used(folder.path()));
        fs::set_permissions(path, Permissions::from_mode(private)).unwrap();
    }
    fs::rename(archive, folder.path().join("elsewhere")).unwrap();
    symlink("../elsewhere", archive).unwrap();
    assert!(!is_filled_and_used(folder.path()));

    fs::set_permissions(&cache, Permissions::from_mode(0o777)).unwrap();
    let warned = bezam(folder.path(), "run p.pas --cache c", b"").stderr;
    assert_eq!(warned, "warning: the cache c is not used: other users can write to it\n");
}

#[test]
fn a_cache_that_cannot_be_made_changes_nothing() {
    let folder = workplace();
    assert!(matches!(regions(folder.path(), "--cache p.pas/c"), (1.., 0)));
}

#[test]
fn a_limit_on_the_size_of_files_does_not_end_the_run() {
    let folder = workplace();
    let script = format!("ulimit -f 100; exec '{}' {RUN} --cache c", env!("CARGO_BIN_EXE_bezam"));
    let output = Command::new("sh").args(["-c", &script]).current_dir(&folder).output().unwrap();
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(0), OUTPUT.as_bytes()));
}

#[test]
fn the_oldest_archives_make_room_for_a_new_one() {
    let folder = workplace();
    for switch in ["unpacked", "integer-sums", "drafts", "side-exits"] {
        regions(folder.path(), &format!("--cache c --cache-size 2 --without {switch}"));
        let contents = CacheFolder::new(&folder.path().join("c")).contents().unwrap();
        assert!(contents.archives > 0 && contents.bytes <= 2 << 20, "{contents:?}");
    }
    assert!(regions(folder.path(), "--cache c --without side-exits").1 > 0);
    regions(folder.path(), "--cache none --cache-size 0");
    assert!(!folder.path().join("none").exists());
}

#[test]
fn processes_share_a_cache_while_others_are_killed_and_it_is_cut() {
    let folder = workplace();
    let start = || command(folder.path(), "run p.pas --cache c --threshold 0").spawn().unwrap();
    for round in 0..4 {
        let [mut victim, survivors @ ..] = [(); 4].map(|()| start());
        std::thread::sleep(std::time::Duration::from_millis(20 * round));
        victim.kill().unwrap();
        victim.wait().unwrap();
        for archive in fs::read_dir(folder.path().join("c")).into_iter().flatten() {
            let file = File::options().write(true).open(archive.unwrap().path()).unwrap();
            file.set_len(file.metadata().unwrap().len().saturating_sub(1000)).unwrap();
        }
        for survivor in survivors {
            let output = survivor.wait_with_output().unwrap();
            assert_eq!((output.status.code(), &output.stdout[..]), (Some(0), OUTPUT.as_bytes()));
        }
    }
}

#[test]
fn the_library_stores_only_where_it_is_asked_to() {
    assert_eq!(JitOptions::default().cache, None);
    let folder = workplace();
    let cache = CacheFolder::new(&folder.path().join("c"));
    let mut options = JitOptions::forced();
    options.cache = Some(cache);
    assert_eq!(run(&pascal(PROGRAM), EngineKind::Jit(options), b"", LIMIT).output, OUTPUT);
    assert_eq!(cache.contents().unwrap().archives, 1);
}
