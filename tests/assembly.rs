//! The assembler, the disassembler and the stored image; and the engines, through assembly text.

mod support;

use std::{fs, io};

use bezam::{Language, Program, Stop};
use bezam_emu::besm6::disassemble;
use bezam_emu::image::{Image, Link, Shape};
use bezam_emu::inspect::Inspector;
use bezam_emu::zam41::System;
use bezam_emu::{Console, Engine, Machine, Reference};
use support::{files, in_repository, load, madlen, run_everywhere};

fn words(program: &Program) -> Vec<(usize, u64)> {
    program.image().unwrap().core.words().collect()
}

fn sample_programs() -> impl Iterator<Item = Program> {
    let kinds = [
        ("tests/pascal/runs", "pas"),
        ("tests/madlen", "madlen"),
        ("examples", "pas"),
        ("examples", "madlen"),
    ];
    kinds
        .into_iter()
        .flat_map(|(folder, extension)| files(&in_repository(folder), extension))
        .map(|path| load(&path))
}

/// Each program checks itself: it ends with `*74` if all is well, and otherwise stops or faults.
#[test]
fn programs_pass_their_own_checks() {
    for path in files(&in_repository("tests/madlen"), "madlen") {
        assert_eq!(run_everywhere(&load(&path), b"").stop, Stop::Finished, "{}", path.display());
    }
}

#[test]
fn emitted_assembly_gives_the_same_image() {
    for program in sample_programs() {
        assert_eq!(madlen(&program.assembly().unwrap()).image().unwrap(), program.image().unwrap());
    }
}

#[test]
fn a_disassembly_gives_the_same_words() {
    for program in sample_programs() {
        let again = madlen(&disassemble(program.image().unwrap()));
        assert_eq!(
            (words(&again), again.image().unwrap().entry),
            (words(&program), program.image().unwrap().entry)
        );
    }
}

#[test]
fn statements_encode_as_the_machine_wants() {
    let program = madlen(
        "c a remark
 prog:  ,name,
       1,xta, -2 . a comment
      13,vjm, prog+10b
        ,a*x, =r1.5
 here: 8,z00, *
        ,001,
        ,oct, 64
        ,int, -1
        ,gost, 3hA1'214'
        ,end,
 anything at all",
    );
    let expected = [
        0o0510_7776_6710_1010,
        0o0017_1006_0220_0000,
        0o4000_1002_0001_0000,
        0o6400_0000_0000_0000,
        0o6437_7777_7777_7777,
        0x2001_8C0F_0F0F,
        0o4054_0000_0000_0000,
    ];
    assert_eq!(words(&program), (0o1000..).zip(expected).collect::<Vec<_>>());
}

#[test]
fn errors_name_their_causes() {
    let cases = [
        (" ,xta, nowhere", "`nowhere` is not defined"),
        (" a: ,xta,\n a: ,xta,", "`a` is defined twice"),
        (" ,xta, 20000b", "short address"),
        (" 16,xta,", "no index register 16"),
        (" ,jump, 1", "unknown operation `jump`"),
        (" xta 1", "between two commas"),
        (" a: ,equ, a\n ,uj, a", "defined by itself"),
        (" ,xta,\n ,bss, 32768", "words of memory"),
        (" ,xta,\n ,org, 1000b\n ,xta,", "filled twice"),
        (" ,log, 8", "octal digits"),
        ("", "no instructions"),
    ];
    for (text, cause) in cases {
        let error =
            Program::compile(Language::Madlen, "test.madlen", text).err().unwrap().to_string();
        assert!(error.contains(cause), "{text}: {error}");
    }
}

/// Both samples were built from one Pascal program, whose fault is reported with its calls.
#[test]
fn an_image_of_each_format_describes_its_frames() {
    for name in ["image-1-frames.bzo", "image-2.bzo"] {
        let program = load(&in_repository("tests/formats").join(name));
        let (_, inner) = (program.image().unwrap().core.routines.iter())
            .filter_map(|mark| Some((mark.address, mark.routine.as_ref()?)))
            .find(|(_, routine)| routine.name == "DOWN")
            .unwrap();
        assert_eq!(inner.link, Link::Framed { register: 0o13, caller: 0, return_address: 1 });
        let Stop::Fault(fault) = run_everywhere(&program, b"").stop else { panic!("{name}") };
        let values = fault.calls.iter().flat_map(|call| &call.variables).map(|(_, value)| value);
        assert!(values.eq(["0", "1", "2"]), "{name}: {fault:?}");
    }
}

#[test]
fn the_lists_of_an_image_of_format_1_are_described() {
    let program = load(&in_repository("tests/formats/image-1-lists.bzo"));
    let image = program.image().unwrap();
    let (machine, mut system) = System::start(image, Console::new(io::empty(), io::sink()));
    let mut engine = Reference::new(machine);
    assert_eq!(bezam_emu::run(&mut engine, &mut system, 10_000), Stop::Finished);
    let state = engine.machine().state();
    let inspector = Inspector::new(image, state);
    let calls = inspector.activations(state.position() - 1);
    assert!(calls.iter().map(|call| &call.routine.name).eq(["INNER", "S"]));
    let list = inspector.variable(&calls, |name| name == "E1").unwrap();
    assert!(matches!(inspector.shape(list), Some(Shape::List(_))));
    assert_eq!(inspector.show(list), "('LONG WORD' 12)");
}

#[test]
fn an_image_of_format_1_still_opens_whole() {
    let path = in_repository("tests/formats/image-1.bzo");
    let image = Image::from_bytes(&fs::read(&path).unwrap()).unwrap();
    assert!(image.core.symbols.iter().any(|symbol| symbol.name == "old/0"));
    let run = run_everywhere(&load(&path), b"");
    let Stop::Fault(fault) = run.stop else { panic!("{:?}", run.stop) };
    assert_eq!(run.output, "FORMAT 1\n");
    assert_eq!(
        (image.source.as_str(), fault.line, fault.cause.as_str()),
        ("old.pas", Some(4), "the value is outside 0..9")
    );
}
