//! The whole machine: its devices, the example kernel, and the commands that run it.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::Path;

use bezam::boot::{Medium, Script};
use bezam::{
    Capture, Console, EngineKind, JitOptions, Language, LoadOptions, Program, Session, Site, Stop,
};
use tempfile::TempDir;

use crate::stats;
use crate::support::{
    bezam, command, fault_of, folder_with, in_repository, material, run_everywhere,
};

const KERNEL: &[u8] = include_bytes!("../../examples/kernel/kernel.madlen");
const DIALOGUE: &[u8] = include_bytes!("../../examples/kernel/dialogue.txt");
const BOOT_KERNEL: &str = "kernel.madlen --disc 0=journal --script dialogue";
const TRANSCRIPT: &str = "BOOT 001\r\nTASKS (1-3)? 3\r\nABCABCABCABC (KILLED)\r\nDONE\r\n";

fn kernel_folder() -> TempDir {
    let disc = Medium::formatted_disc(2048).to_image();
    folder_with(&[("kernel.madlen", KERNEL), ("dialogue", DIALOGUE), ("journal", &disc)])
}

fn whole_machine() -> LoadOptions {
    let mut options = LoadOptions::default();
    options.boot.is_wanted = true;
    options
}

fn device_test(name: &str, options: &LoadOptions) -> Program {
    Program::load(&in_repository(&format!("tests/devices/{name}.madlen")), options).unwrap()
}

/// Checks that a program stops with zero on every engine, and gives what it prints.
fn passes(program: &Program) -> String {
    let (console, engine) = (Console::new(&b""[..], Vec::new()), EngineKind::Reference);
    let mut session = Session::new(program, engine, &Site::default(), console).unwrap();
    assert_eq!(session.run(10_000_000), Stop::Halted);
    assert_eq!(session.state().registers()[0].1, 0, "this check has failed");
    run_everywhere(program, b"").output
}

#[test]
fn the_drum_and_the_timer_pass_their_checks() {
    for name in ["drum", "timer"] {
        passes(&device_test(name, &whole_machine()));
    }
}

#[test]
fn the_disc_passes_its_checks() {
    let mut options = whole_machine();
    options.boot.new_discs = vec![(41, "volume3000.disc".into()), (42, "other".into())];
    options.boot.protected_discs = vec![42];
    passes(&device_test("disc", &options));
}

#[test]
fn the_typewriters_pass_their_checks() {
    let mut program = device_test("consul", &whole_machine());
    let script = Script::parse("expect ?\nterminal 2\nsend ёж\nterminal 1\nexpect ёж").unwrap();
    program.equipment_mut().unwrap().script = Some(script);
    assert_eq!(passes(&program), "?ёж\r");
}

#[test]
fn the_printer_passes_its_checks() {
    let line = "0123456789+-/,.".chars().map(|glyph| format!("{glyph:8}")).collect::<String>();
    assert_eq!(passes(&device_test("printer", &whole_machine())), format!("{}\r/\n", line.trim()));
}

#[test]
fn a_device_that_is_not_emulated_is_named() {
    for (address, cause) in [
        ("5", "magnetic tape is not emulated (instruction 033 with address 0005)"),
        ("4150b", "the card reader is not emulated (instruction 033 with address 4150)"),
        ("60b", "instruction 033 names 0060, where no device is known"),
    ] {
        let text = format!(" ,ext, {address}");
        let program = Program::compile_with(Language::Madlen, "t", &text, &whole_machine());
        assert_eq!(fault_of(&run_everywhere(&program.unwrap(), b"")).0, cause);
    }
}

#[test]
fn the_kernel_shares_the_processor_and_protects_itself_on_every_engine() {
    let folder = kernel_folder();
    for engine in ["reference", "interp", "jit --threshold 1 --warm-up 0"] {
        let line = format!("boot {BOOT_KERNEL} --stats stats.json --engine {engine}");
        let run = bezam(folder.path(), &line, b"");
        assert_eq!((run.status, run.stdout.as_str()), (0, TRANSCRIPT), "{}", run.stderr);
        let figures = stats(&folder);
        assert_eq!(figures["stop"], "halted");
        assert_eq!(figures["accumulator"], format!("{:016o}", 12_000 * (0o101 + 0o102)));
    }
}

#[test]
fn an_image_changes_only_when_it_is_written_back() {
    let folder = kernel_folder();
    let boot = |more: &str| bezam(folder.path(), &format!("boot {BOOT_KERNEL}{more}"), b"");
    let counts = ["", " --write-back", " --write-back", "", ""].map(|more| boot(more).stdout);
    assert_eq!(counts.map(|text| text[5..8].to_owned()), ["001", "001", "002", "003", "003"]);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 3, "nothing is left beside the image");
}

#[test]
fn lines_of_the_input_are_typed_when_the_guest_waits() {
    let run = bezam(kernel_folder().path(), "boot kernel.madlen --disc 0=journal", b"x\n1\n");
    assert_eq!(run.status, 0);
    assert!(run.stdout.ends_with("? 1\r\nAAAA\r\nDONE\r\n"), "{:?}", run.stdout);
}

#[test]
fn a_script_that_fails_says_where_and_why() {
    let folder = kernel_folder();
    for (script, message) in [
        (
            "timeout 0.5\nexpect login:",
            "line 2 of the script: the guest ran for 0.5 of its seconds, and terminal 1 did not \
             print \"login:\"; it last printed \"BOOT 001\\nTASKS (1-3)? \"",
        ),
        ("type 1\nexpect B\nexpect B", "line 3 of the script: the machine stopped"),
        ("terminal 2\ntimeout 1\nsend a", "took no key from terminal 2"),
    ] {
        fs::write(folder.path().join("dialogue"), script).unwrap();
        let run = bezam(folder.path(), &format!("boot {BOOT_KERNEL}"), b"");
        assert!(run.status == 3 && run.stderr.contains(message), "{}", run.stderr);
    }
}

#[test]
fn wrong_equipment_is_refused_before_the_run() {
    let folder = kernel_folder();
    fs::write(folder.path().join("cut"), vec![0; 4 * 8256]).unwrap();
    for (options, status, message) in [
        ("--disc 0=cut", 1, "cut: the image has 33024 bytes, so it is cut off or is not a disc"),
        ("--drum 0=journal", 1, "is not a drum"),
        ("--disc 0=dialogue", 1, "not a SIMH disc or drum image"),
        ("--disc 0=absent", 1, "cannot read absent"),
        ("--new-disc 0=journal", 1, "the file exists"),
        ("--disc 0=journal --disc 0=journal", 1, "disc 0 is given two images"),
        ("--disc 0=journal --disc 1=journal --write-back", 1, "two units"),
        ("--disc 0=journal --stats journal", 1, "both input and output"),
        ("--script kernel.madlen", 1, "line 1: a line must start with expect"),
        ("--disc 64=journal", 2, "0 to 63"),
        ("--switch 8=1", 2, "from 1 to 7"),
    ] {
        let run = bezam(folder.path(), &format!("boot kernel.madlen {options}"), b"");
        assert!(run.status == status && run.stderr.contains(message), "{options}: {}", run.stderr);
    }
}

#[test]
fn a_load_file_starts_from_the_switches_and_passes_stops() {
    let text = "в 1\nк сч 5, стоп\nк сч 6, стоп\nк сч 7, стоп\nв 5\nс 55";
    let folder = folder_with(&[("t.b6", text.as_bytes())]);
    for (options, address, accumulator) in
        [("", 2, 0o55), (" --pass-stops 1 --switch 6=66", 3, 0o66), (" --start 3", 4, 0)]
    {
        let run = bezam(folder.path(), &format!("boot t.b6 --stats stats.json{options}"), b"");
        let figures = stats(&folder);
        let octal = |name| u64::from_str_radix(figures[name].as_str().unwrap(), 8).unwrap();
        assert_eq!((run.status, octal("address"), octal("accumulator")), (0, address, accumulator));
    }
}

#[test]
fn a_snapshot_goes_on_with_the_script_and_needs_its_image() {
    let folder = kernel_folder();
    let boot = |line: &str| bezam(folder.path(), &format!("boot {line}"), b"");
    for limit in [30, 10_000, 100_000] {
        let first = boot(&format!("{BOOT_KERNEL} --limit {limit} --save half.bzs"));
        let second = boot("half.bzs --disc 0=journal --script dialogue --engine reference");
        assert_eq!((first.status, first.stdout + &second.stdout), (4, TRANSCRIPT.into()));
    }
    assert!(boot("half.bzs").stderr.contains("as --disc 0=IMAGE"));
}

#[test]
fn a_machine_that_is_saved_at_its_prompt_takes_any_input() {
    let folder = kernel_folder();
    fs::write(folder.path().join("dialogue"), "expect ?").unwrap();
    for first in [BOOT_KERNEL, "kernel.madlen --disc 0=journal --limit 500000"] {
        bezam(folder.path(), &format!("boot {first} --save prompt.bzs"), b"");
        let run = bezam(folder.path(), "boot prompt.bzs --disc 0=journal", b"1\n");
        assert_eq!((run.status, run.stdout.as_str()), (0, "1\r\nAAAA\r\nDONE\r\n"), "{first}");
        fs::remove_file(folder.path().join("prompt.bzs")).unwrap();
    }
}

#[test]
fn a_stored_snapshot_goes_on() {
    let (folder, sample) = (kernel_folder(), in_repository("tests/formats/snapshot-2-whole.bzs"));
    fs::copy(sample, folder.path().join("old.bzs")).unwrap();
    let run = bezam(folder.path(), "boot old.bzs --disc 0=journal --script dialogue", b"");
    assert!(run.stdout.ends_with("C (KILLED)\r\nDONE\r\n"), "{}", run.stderr);
}

#[test]
fn the_workbench_takes_a_whole_machine() {
    let folder = kernel_folder();
    let tool = |verb: &str, input: &str| {
        let run = bezam(folder.path(), &verb.replace("KERNEL", BOOT_KERNEL), input.as_bytes());
        assert_eq!(run.status, 0, "{verb}: {}", run.stderr);
        run.stdout
    };
    assert!(tool("check KERNEL", "").contains("the engines agree"));
    assert!(tool("profile KERNEL", "").contains("arx"));
    tool("batch KERNEL --out out", "");
    assert_eq!(fs::read_to_string(folder.path().join("out/kernel.out")).unwrap(), TRANSCRIPT);
    tool("boot KERNEL --trace trace --trace-range 500", "");
    let traced_lines = || fs::read_to_string(folder.path().join("trace")).unwrap().lines().count();
    assert_eq!(traced_lines(), 1);

    tool("boot KERNEL --trace trace --trace-steps 3999..4002", "");
    assert_eq!(traced_lines(), 4, "a tick of the timer shows no instruction twice");

    // The sum of task B is at a physical address beyond those that a program can name.
    let commands = "break fault\ncontinue\nwatch *102001\nreverse-continue\nmemory 102001\n";
    let answers = tool("debug KERNEL", commands);
    assert!(answers.contains("is about to change"), "{answers}");
    assert!(answers.contains(&format!("102001  {:016o}", 11_999 * 0o102)), "{answers}");
}

#[test]
fn the_second_terminal_is_served_by_telnet_on_loopback() {
    let echo = " ,xta,=76\n ,ext,175b\n again: ,ext,4034b\n ,aax,=2000\n ,uza,again\n ,ext,4175b
        ,ext,175b\n ,aex,=56\n ,uza,done\n ,xta,\n ,ext,30b\n ,uj,again\n done: ,stop,";
    let folder = folder_with(&[("echo.madlen", echo.as_bytes())]);
    let mut child = command(folder.path(), "boot echo.madlen --telnet 0").spawn().unwrap();
    let (mut errors, mut note) = (BufReader::new(child.stderr.take().unwrap()), String::new());
    errors.read_line(&mut note).unwrap();
    let address = note.trim().rsplit(' ').next().unwrap();
    assert!(address.starts_with("127.0.0.1:"), "{note}");

    let (mut client, mut shown) = (TcpStream::connect(address).unwrap(), Vec::new());
    client.write_all(b"\xff\xfd\x01a\r\0\xff\xff.").unwrap();
    client.read_to_end(&mut shown).unwrap();
    assert!(shown.ends_with(b">a\r\xff\xff."), "{shown:?}");
    assert!(child.wait().unwrap().success());
}

#[test]
#[cfg(target_os = "linux")]
fn a_terminal_is_raw_while_the_guest_has_it_and_is_put_back() {
    if !crate::host::can("script -qec true /dev/null") {
        return;
    }
    let session = "stty -g >before; $BEZAM boot kernel.madlen --disc 0=journal --write-back; \
        echo status $?; stty -g >after";
    let folder = kernel_folder();
    let mut terminal = std::process::Command::new("timeout")
        .args(["-s", "KILL", "60", "script", "-qec", session, "/dev/null"])
        .current_dir(&folder)
        .envs([("BEZAM", env!("CARGO_BIN_EXE_bezam")), ("SHELL", "/bin/sh")])
        .stdin(std::process::Stdio::piped())
        .stdout(std::process::Stdio::piped())
        .spawn()
        .unwrap();
    let mut keyboard = terminal.stdin.take().unwrap();
    let mut screen = BufReader::new(terminal.stdout.take().unwrap()).bytes();
    // Ctrl-C needs no return and goes to the guest, which shows it and asks again.
    for (keys, wanted) in [("", "? "), ("\x03", "\x03\r\nTASKS"), ("\x1d", "status 0")] {
        keyboard.write_all(keys.as_bytes()).unwrap();
        let mut seen = Vec::new();
        while !seen.ends_with(wanted.as_bytes()) {
            seen.push(
                screen.next().unwrap_or_else(|| panic!("no {wanted:?} in {seen:?}")).unwrap(),
            );
        }
    }
    terminal.wait().unwrap();
    let read = |name| fs::read(folder.path().join(name)).unwrap();
    assert_eq!(read("before"), read("after"));
    assert_eq!(read("journal")[8 * 8], 1, "the count of boots has been written back");
}

/// Runs a factory test for `limit` instructions, and gives the accumulator at each arrival at `mark`.
fn arrivals(program: &Program, engine: EngineKind, mark: usize, limit: u64) -> Vec<u64> {
    let console = Console::new(&b""[..], Capture::default());
    let mut session = Session::new(program, engine, &Site::default(), console).unwrap();
    session.guard(&[2 * mark], &[]);
    let mut seen = Vec::new();
    while session.instructions() < limit && seen.len() < 4 {
        assert_eq!(session.advance(limit), Stop::Limit);
        if session.state().position() == 2 * mark {
            seen.push(session.state().registers()[0].1);
            let now = session.instructions();
            session.observe(now + 1, |_| true);
        }
    }
    seen
}

/// Gives the stop and the address there.
fn run_for(program: &Program, engine: EngineKind, limit: u64) -> (Stop, usize) {
    let console = Console::new(&b""[..], Capture::default());
    let mut session = Session::new(program, engine, &Site::default(), console).unwrap();
    (session.run(limit), session.state().position() / 2)
}

fn factory_test(folder: &Path, name: &str, options: &LoadOptions) -> Program {
    Program::load(&folder.join(format!("test_{name}.b6")), options).unwrap()
}

#[test]
fn the_factory_tests_keep_coming_back_to_their_marks() {
    let Some(folder) = material("besm6") else { return };
    for engine in EngineKind::all(JitOptions::forced()) {
        let run = |name, start, mark| {
            let mut options = whole_machine();
            options.boot.start = start;
            arrivals(&factory_test(&folder, name, &options), engine, mark, 20_000_000)
        };
        assert_eq!(run("alu", Some(0o32000), 0o32013).len(), 4);
        // The first part of this test fills memory for far longer. SIMH is at the same place then.
        let unit_test = run_for(&factory_test(&folder, "cu", &whole_machine()), engine, 4_000_000);
        assert_eq!(unit_test, (Stop::Limit, 0o42));
        let reals = [0o4050, 0o4110, 0o4114, 0o4150].map(|high: u64| high << 36);
        assert_eq!(run("pprog05", None, 2), reals);
    }
}
