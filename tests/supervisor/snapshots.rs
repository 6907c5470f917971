//! Tapes that change under a run or a snapshot, the versions of snapshots, and files in memory.

use std::path::Path;
use std::sync::Arc;
use std::{fs, io};

use bezam::{Capture, Console, EngineKind, FileSystem, MemoryFiles, Program, Session, Site, Stop};
use tempfile::TempDir;

use crate::support::{bezam, folder_with, in_repository, load, pascal};

const TAPE: [u8; 2 * 6144] = [0o125; _];
/// What `tape.madlen` prints with each division.
const BY_DUBNA: &str = "A\n2525252525252525 3752525252525253\n";
const BY_HARDWARE: &str = "A\n2525252525252525 3752525252525252\n";

fn folder() -> TempDir {
    let program = include_bytes!("tape.madlen");
    let sample = |name| fs::read(in_repository("tests/formats").join(name)).unwrap();
    let [first, second] = ["snapshot-1-tape.bzs", "snapshot-2.bzs"].map(sample);
    folder_with(&[
        ("tape.madlen", program),
        ("work.5", &TAPE),
        ("1.bzs", &first),
        ("2.bzs", &second),
    ])
}

fn start(program: &Program, site: &Site, output: &Capture) -> Session<'static> {
    Session::new(program, EngineKind::Interpreter, site, Console::new(io::empty(), output.clone()))
        .unwrap()
}

#[test]
fn a_tape_that_is_overwritten_during_a_run_ends_it_with_a_message() {
    for new_content in [&[][..], &[0; TAPE.len()]] {
        let (folder, mut site) = (folder(), Site::default());
        let tape = folder.path().join("work.5");
        fs::File::open(&tape).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
        site.tape_folders.push(folder.path().into());
        let mut session =
            start(&load(&folder.path().join("tape.madlen")), &site, &Capture::default());
        assert_eq!(session.advance(500), Stop::Limit);

        fs::write(&tape, new_content).unwrap();
        let Stop::Io { message, .. } = session.run(u64::MAX) else { panic!("the run went on") };
        assert!(message.contains("tape 5/work") && message.contains("was changed"), "{message}");
    }
}

#[test]
fn a_snapshot_knows_its_tapes_by_content() {
    let folder = folder();
    let run = |arguments: &str| bezam(folder.path(), &format!("run {arguments} --tapes ."), b"");
    assert_eq!(run("tape.madlen --limit 500 --save s.bzs").status, 4);
    assert_eq!(run("s.bzs").stdout, BY_DUBNA);

    let mut other = TAPE;
    other[100] ^= 1;
    fs::write(folder.path().join("work.5"), other).unwrap();
    let refused = run("s.bzs");
    assert!(refused.status == 1 && refused.stderr.contains("is not the one"), "{}", refused.stderr);
}

#[test]
fn a_snapshot_of_each_version_resumes_with_its_own_division() {
    let folder = folder();
    let run = |arguments: &str| bezam(folder.path(), &format!("run {arguments} --tapes ."), b"");
    assert_eq!(run("tape.madlen --division hardware").stdout, BY_HARDWARE);
    assert_eq!(run("2.bzs").stdout, BY_HARDWARE);
    assert_eq!(run("1.bzs").stdout, BY_DUBNA);
    assert!(run("1.bzs --division hardware").stderr.contains("was made with --division dubna"));

    // A snapshot that is saved again has the new version, and then knows the content too.
    run("1.bzs --limit 600 --save again.bzs");
    assert_eq!(run("again.bzs").stdout, BY_DUBNA);
    fs::write(folder.path().join("work.5"), [0; TAPE.len()]).unwrap();
    assert_eq!([run("1.bzs").status, run("again.bzs").status], [0, 1]);
    fs::write(folder.path().join("work.5"), [0; TAPE.len() / 2]).unwrap();
    assert!(run("1.bzs").stderr.contains("is not the one"));
}

#[test]
fn a_run_can_have_all_its_files_in_memory() {
    let (files, mut site, output) =
        (Arc::new(MemoryFiles::default()), Site::default(), Capture::default());
    files.replace(Path::new("shelf/work.5"), &TAPE).unwrap();
    files.replace(Path::new("in.txt"), b"X").unwrap();
    site.file_system = files.clone();
    site.tape_folders.push("shelf".into());
    site.files = vec![(None, "in.txt".into()), (None, "out.txt".into())];

    start(&load(&in_repository("tests/supervisor/tape.madlen")), &site, &output).run(u64::MAX);
    assert_eq!(output.take(), BY_DUBNA);
    let copy =
        pascal("_PROGRAM P(F, G); _VAR F, G: TEXT; _BEGIN RESET(F); WRITELN(G, F@, F@) _END.");
    assert_eq!(start(&copy, &site, &output).run(u64::MAX), Stop::Finished);
    assert_eq!(files.get(Path::new("out.txt")).as_deref(), Some(&b"XX\n"[..]));
    assert!(!Path::new("out.txt").exists());
}
