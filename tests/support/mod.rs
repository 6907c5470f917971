//! What the test suites share.

#![allow(dead_code, reason = "each suite uses a part")]

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, io};

use bezam::{
    Capture, Console, EngineKind, JitOptions, Language, LoadOptions, MachineKind, Program, Session,
    Site, Stop,
};
use bezam_emu::besm6::gost;

/// No test program runs this long unless something is wrong.
pub const LIMIT: u64 = 400_000_000;

#[derive(Debug, PartialEq)]
pub struct Run {
    pub output: String,
    pub stop: Stop,
    pub instructions: u64,
}

/// A part of the outside material, or `None` with a notice.
pub fn material(path: &str) -> Option<PathBuf> {
    let folder = env::var_os("BEZAM_CONFORMANCE");
    if folder.is_none() {
        // Not `eprintln!`, which the test harness would swallow.
        _ = writeln!(io::stderr(), "SKIPPED {path}: BEZAM_CONFORMANCE is not set");
    }
    folder.map(|folder| in_repository("").join(folder).join(path))
}

fn site() -> Site {
    let mut site = Site::default();
    site.tape_folders
        .extend(env::var_os("BEZAM_CONFORMANCE").and_then(|_| material("besm6/tapes")));
    site
}

pub fn run(program: &Program, engine: EngineKind, input: &[u8], limit: u64) -> Run {
    let output = Capture::default();
    let mut session =
        Session::new(program, engine, &site(), Console::new(input, output.clone())).unwrap();
    let stop = session.run(limit);
    assert_eq!(session.statistics().failure, None);
    Run { output: output.take(), stop, instructions: session.instructions() }
}

/// Runs on every engine, and on the translator both as users have it and forced. All must agree.
pub fn run_everywhere(program: &Program, input: &[u8]) -> Run {
    let expected = run(program, EngineKind::Reference, input, LIMIT);
    for engine in
        [EngineKind::Interpreter, EngineKind::default(), EngineKind::Jit(JitOptions::forced())]
    {
        assert_eq!(run(program, engine, input, LIMIT), expected, "on {engine:?}");
    }
    expected
}

pub fn load(path: &Path) -> Program {
    Program::load(path, &Default::default()).unwrap_or_else(|error| panic!("{error}"))
}

pub fn compile(language: Language, text: &str) -> Program {
    let name = format!("test.{}", language.extension());
    Program::compile(language, &name, text).unwrap_or_else(|error| panic!("{error}"))
}

pub fn options_for(machine: MachineKind) -> LoadOptions {
    let mut options = LoadOptions::default();
    options.machine = Some(machine);
    options
}

pub fn compile_for(machine: MachineKind, language: Language, text: &str) -> Program {
    Program::compile_with(language, "test", text, &options_for(machine))
        .unwrap_or_else(|error| panic!("{error}"))
}

/// The messages for a text that must not compile.
pub fn errors(language: Language, text: &str) -> String {
    match Program::compile(language, "test", text) {
        Ok(_) => panic!("this compiles: {text}"),
        Err(errors) => errors.to_string(),
    }
}

pub fn madlen(text: &str) -> Program {
    compile(Language::Madlen, text)
}

pub fn pascal(text: &str) -> Program {
    compile(Language::Pascal, text)
}

/// The cause and the line of the fault that ends a run.
pub fn fault_of(run: &Run) -> (&str, Option<u32>) {
    match &run.stop {
        Stop::Fault(fault) => (&fault.cause, fault.line),
        other => panic!("{other:?} after {:?}", run.output),
    }
}

pub fn input_of(program: &Path) -> Vec<u8> {
    fs::read(program.with_extension("input")).unwrap_or_default()
}

/// Checks that `NAME.ext`, reading `NAME.input`, prints `NAME.expected` on every engine and
/// on every machine of its language. A section in MSAS ties a program to the ZAM-41.
pub fn assert_prints_expected(path: &Path) {
    let language = Language::from_extension(path.extension().unwrap().to_str().unwrap()).unwrap();
    let expected = fs::read_to_string(path.with_extension("expected")).unwrap();
    let has_msas =
        language == Language::Eol && fs::read_to_string(path).unwrap().contains("\nSEST ");
    for &machine in &language.machines()[..if has_msas { 1 } else { language.machines().len() }] {
        let program =
            Program::load(path, &options_for(machine)).unwrap_or_else(|error| panic!("{error}"));
        let run = run_everywhere(&program, &input_of(path));
        assert_eq!(fold(&run.output), fold(&expected), "{} on the {machine}", path.display());
        assert_eq!(run.stop, Stop::Finished, "{} on the {machine}", path.display());
    }
}

/// The rows of a file in which an arrow leads from a piece of a program to a part of its message.
pub fn table(path: &str) -> Vec<(String, String)> {
    let text = fs::read_to_string(in_repository(path)).unwrap();
    let row = |line: &str| {
        line.split_once(" → ")
            .map(|(piece, message)| (piece.trim().into(), message.into()))
            .unwrap()
    };
    text.lines().map(row).collect()
}

/// The lines as the printer would spell them.
pub fn fold(text: &str) -> Vec<String> {
    text.split('\n').map(|line| line.trim_end().chars().map(gost::fold).collect()).collect()
}

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The files of a folder that have this extension. There must be some.
pub fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let entries =
        fs::read_dir(folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|found| found == extension));
    paths.sort();
    assert!(!paths.is_empty(), "no .{extension} files in {}", folder.display());
    paths
}

pub struct Finished {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

pub fn command(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_bezam"));
    command.current_dir(folder).args(arguments.split(' '));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// Runs the real binary in `folder`.
pub fn bezam(folder: &Path, arguments: &str, input: &[u8]) -> Finished {
    finish(&mut command(folder, arguments), input)
}

pub fn finish(command: &mut Command, input: &[u8]) -> Finished {
    let mut child = command.spawn().unwrap();
    // The guest need not read it all.
    _ = child.stdin.take().unwrap().write_all(input);
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Finished {
        status: output.status.code().unwrap(),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

/// A scratch folder that holds these files.
pub fn folder_with(files: &[(&str, &[u8])]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        fs::write(folder.path().join(name), content).unwrap();
    }
    folder
}
