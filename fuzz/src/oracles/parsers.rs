//! No text or file makes a parser or loader panic, hang or run away, nor does what it accepts.

use std::hint::black_box;
use std::io;

use bezam_compilers::{Language, Options, Source, compile, job_deck};
use bezam_emu::besm6::vector::Vector;
use bezam_emu::besm6::{Besm6, Deck, Overlay, Task, b6, disassemble};
use bezam_emu::check::Capture;
use bezam_emu::image::{Image, MachineKind};
use bezam_emu::zam41::{self, System};
use bezam_emu::{Console, Interpreter, Reference};

use crate::generators::{Choices, texts};

const PASCAL: &[&str] = &[
    include_str!("../../../tests/pascal/runs/readings.pas"),
    include_str!("../../../tests/pascal/runs/spelling.pas"),
    include_str!("../../../tests/pascal/runs/read.pas"),
    include_str!("../../../tests/pascal/runs/structures.pas"),
    include_str!("../../../tests/pascal/errors/declarations.pas"),
];
const ALGAMS: &[&str] = &[
    include_str!("../../../tests/algams/parameters.algams"),
    include_str!("../../../tests/algams/output.algams"),
    include_str!("../../../tests/algams/quoted.algams"),
    include_str!("../../../tests/algams/parts.algams"),
    include_str!("../../../tests/algams/input.algams"),
];
const ALGEC: &[&str] = &[
    include_str!("../../../tests/algec/readings.algec"),
    include_str!("../../../tests/algec/formats.algec"),
    include_str!("../../../tests/algec/read.algec"),
    include_str!("../../../examples/payroll.algec"),
];
const MADLEN: &[&str] = &[
    include_str!("../../../examples/hello.madlen"),
    include_str!("../../../compilers/src/besm6/backend/runtime.madlen"),
];
const EOL: &[&str] = &[
    include_str!("../../../examples/translator.eol"),
    include_str!("../../../tests/eol/passage.eol"),
    include_str!("../../../tests/eol/readings.eol"),
];
const MSAS: &[&str] = &[
    include_str!("../../../examples/hello.msas"),
    include_str!("../../../tests/msas/instructions.msas"),
];
const LOAD_FILE: &str =
    "п 10\nв 10\nк сч 4412(1), зп -12 ; a remark\nк 01 24 30000, 00 010 0017\nс 1 0000\nч 1.5\n";
const DECK: &str = "*name проба\n      print 1\n`7776 remark\n*end file\n";
const TASK: &str = "шифр 419999^ лент 41(2148-2)40(1с)^\nвход 10^\nе в 10 к 00 050 0012 00 074 0000\n\
                    с 17 ч -1.5ю1 бПРИВЕТ\nе в 100 а1AB\nC_$ е в1а3\n123\n``````\nеконец\n";
/// How many bytes most texts have, roughly.
const SHORT_TEXT: usize = 120;

pub fn judge(choices: &mut Choices) {
    match choices.below(21) {
        0..=2 => source(choices, Language::Pascal, PASCAL),
        3 => source(choices, Language::Madlen, MADLEN),
        4 => b6::parse(&text(choices, &[LOAD_FILE])).iter().for_each(exercise),
        5 => {
            let text = text(choices, &[DECK, TASK]);
            black_box(Deck::parse(&text).ok());
            let task = Task::recognise(&text).and_then(Result::ok);
            task.iter().filter_map(Task::image).for_each(exercise);
        }
        6 => {
            let sample = Vector::record("sample", &Besm6::new(), 1).to_line();
            if let Some(vector) = Vector::parse(&text(choices, &[&sample]))
                .ok()
                .filter(|vector| vector.steps() < 100_000)
            {
                black_box(vector.check(&mut Reference::new(vector.machine())));
            }
        }
        7 => {
            let mut bytes = vec![0; choices.pick(&[12288, 0, 6144, 6066])];
            bytes.splice(..bytes.len().min(12), *b"#!\n\0\0\0\0\0\0\0\x01\xf8");
            bytes.splice(bytes.len().min(6060)..bytes.len().min(6066), *b"OVERLA");
            bytes.drain(..choices.below(4));
            bytes.extend(choices.rest());
            black_box(Overlay::recognise(&bytes));
        }
        8..=10 => source(choices, Language::Eol, EOL),
        11 => source(choices, Language::Msas, MSAS),
        12..=15 => source(choices, Language::Algams, ALGAMS),
        16..=19 => source(choices, Language::Algec, ALGEC),
        _ => {
            // A right checksum lets the bytes through to the tables.
            let mut bytes = [Image::MAGIC.as_slice(), &[1, 0], choices.rest()].concat();
            bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
            Image::from_bytes(&bytes).iter().for_each(exercise);
        }
    }
}

/// A spoilt sample, or the fuzzer's own bytes. Recovery from an error reads the text again for each
/// edit that it tries, so most texts are short.
fn text(choices: &mut Choices, samples: &[&str]) -> String {
    let is_whole = choices.one_in(32);
    if choices.one_in(4) {
        let most = if is_whole { usize::MAX } else { SHORT_TEXT };
        let bytes = choices.rest();
        return String::from_utf8_lossy(&bytes[..bytes.len().min(most)]).into_owned();
    }
    let sample = choices.pick(samples);
    let sample = if is_whole { sample.into() } else { texts::excerpt(choices, sample, SHORT_TEXT) };
    texts::mutated(choices, &sample)
}

fn source(choices: &mut Choices, language: Language, samples: &[&str]) {
    let mut options = Options::default();
    options.machine = Some(choices.pick(language.machines()));
    let source = Source::new("fuzz", &text(choices, samples));
    match compile(language, &source, &options) {
        Ok(compiled) => exercise(compiled.image()),
        Err(errors) => {
            assert!(!errors.is_empty());
            errors
                .iter()
                .for_each(|error| assert!(error.render(&source, false).starts_with("error")));
        }
    }
}

fn exercise(image: &Image) {
    if image.machine == MachineKind::Zam41 {
        black_box(zam41::disassemble(image));
        let (machine, mut system) = System::start(image, Console::new(&b"A = 1\n"[..], io::sink()));
        bezam_emu::run(&mut Interpreter::new(machine), &mut system, 5_000);
        return;
    }
    black_box((disassemble(image), b6::write(image), job_deck(image, "").ok()));
    let (machine, mut supervisor) = super::start(image, &Capture::default());
    bezam_emu::run(&mut Interpreter::new(machine), &mut supervisor, 5_000);
}
