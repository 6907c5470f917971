//! The host as the operating system: numbered inputs and outputs, the drums and a tape.
//!
//! That the system had symbolic inputs and outputs with decoders, and numbered causes of a stop, is
//! attested. How a program asked for them is not, and is reconstructed here.

use std::collections::{BTreeMap, VecDeque};
use std::io;

use super::{Address, Instruction, Operation, Registers, Trap, Word, Zam41, kw};
use crate::besm6::gost;
use crate::image::Image;
use crate::inspect::Inspector;
use crate::{Console, Fault, Machine, Resumable, Spelling, Stop, Supervisor, stored};

/// The devices that a program of the ZAM-41 finds.
pub struct System<'io> {
    image: Image,
    console: Console<'io>,
    /// What the guest has not yet taken of the current line of each input. Under the keys from
    /// [`System::ENCODERS`] on lie the lines that it is writing through the encoders.
    lines: BTreeMap<usize, VecDeque<u8>>,
    /// The drums and the tape, as far as they have been used.
    stores: [Vec<Word>; 2],
}

impl<'io> System<'io> {
    /// The words on four drums, which are store 0.
    pub const DRUM_WORDS: usize = 4 << 15;
    /// The words on the tape, which is store 1.
    pub const TAPE_WORDS: usize = 1 << 22;
    /// Added to the number of an input, this selects the decoder for the symbols of ALGOL. It gives
    /// one that KW-ZAM lacks as ESC and two characters, each with three or four bits of its code in
    /// GOST 10859. Added to the number of an output, it selects an encoder that takes such a code whole.
    const ALGOL_DECODER: usize = Console::UNITS;
    /// No request can name an input this high.
    const ENCODERS: usize = Address::COUNT;

    /// A machine that is about to run `image`, and its supervisor.
    pub fn start(image: &Image, console: Console<'io>) -> (Box<Zam41>, Self) {
        let mut machine = Zam41::new();
        machine.load(image);
        let mut drums = Vec::new();
        for (address, word) in image.drum_words() {
            drums.resize(drums.len().max(address + 1), Word::ZERO);
            drums[address] = Word::new(word as u32);
        }
        let stores = [drums, Vec::new()];
        (machine, Self { image: image.clone(), console, lines: BTreeMap::new(), stores })
    }

    fn read(&mut self, machine: &Zam41, input: usize) -> Result<Word, Stop> {
        let is_algol = input >= Self::ALGOL_DECODER;
        let unit = if is_algol { input - Self::ALGOL_DECODER } else { input };
        if self.lines.get(&unit).is_none_or(VecDeque::is_empty) {
            self.console.require_input(unit).map_err(|cause| self.fault(machine, cause))?;
            let Some(line) = self.console.read_line(unit)? else { return Ok(Word::SIGN) };
            let codes = kw::encode_line(
                &line,
                || self.console.place(unit),
                |glyph| decode(glyph, is_algol),
            )?;
            self.lines.insert(unit, codes);
        }
        let code = self.lines.get_mut(&unit).and_then(VecDeque::pop_front);
        Ok(Word::new(code.expect("a line has its end").into()))
    }

    fn write(&mut self, machine: &Zam41, output: usize) -> Result<(), Stop> {
        let is_algol = output >= Self::ALGOL_DECODER;
        let unit = if is_algol { output - Self::ALGOL_DECODER } else { output };
        self.console.require_output(unit).map_err(|cause| self.fault(machine, cause))?;
        let code = machine.registers.a.bits() as u8;
        if is_algol {
            self.lines.entry(Self::ENCODERS + unit).or_default().push_back(code);
            if code == gost::END_OF_LINE {
                self.empty_encoder(unit)?;
            }
        } else if let Some(glyph) = kw::glyph(code) {
            self.console.write_to(unit, glyph.encode_utf8(&mut [0; 4]))?;
        }
        Ok(())
    }

    /// The encoder holds a line, because only a whole word tells whether its letters are Cyrillic.
    fn empty_encoder(&mut self, unit: usize) -> io::Result<()> {
        let Some(codes) = self.lines.remove(&(Self::ENCODERS + unit)) else { return Ok(()) };
        let text: String = codes.into_iter().filter_map(gost::in_text_file).collect();
        // The other outputs keep one letter for each code, as the channels of the BESM-6 do.
        if unit != 0 {
            return self.console.write_to(unit, &text);
        }
        // Blanks at the end of a line leave no mark on a printer.
        let printed =
            text.strip_suffix('\n').map(|line| format!("{}\n", line.trim_end_matches(' ')));
        let spelling = self.console.spelling.unwrap_or(Spelling::Words);
        self.console.write_to(unit, &spelling.apply(&printed.unwrap_or(text)))
    }

    fn transfer(&mut self, machine: &mut Zam41, store: usize, is_read: bool) -> Result<(), String> {
        let Registers { a, m, b, .. } = machine.registers;
        let [outer, count, inner] = [a, m, b].map(|word| word.bits() as usize);
        let (name, size) = [("drums", Self::DRUM_WORDS), ("tape", Self::TAPE_WORDS)]
            .get(store)
            .ok_or_else(|| format!("there is no store {store}"))
            .copied()?;
        if outer + count > size || inner + count > Address::COUNT {
            let [a, m, b] = [a, m, b].map(Word::number);
            return Err(format!("{m} words from {a} on the {name} and {b} in core do not fit"));
        }
        let words = &mut self.stores[store];
        words.resize(words.len().max(outer + count), Word::ZERO);
        if is_read {
            machine.memory.write(inner, &words[outer..][..count]);
        } else {
            words[outer..][..count].copy_from_slice(&machine.memory.words[inner..][..count]);
        }
        Ok(())
    }

    /// Blames the last instruction or, if that has no line, the newest call that has one.
    fn fault(&self, machine: &Zam41, cause: String) -> Stop {
        let [last, programmed] =
            [machine.registers.counter, machine.memory.load(Instruction::LINK).address()]
                .map(|next| next.offset(-1).index());
        let line = |address| self.image.line_in(machine.state(), address);
        let calls = Inspector::new(&self.image, machine.state()).activations(last);
        let mut suspects =
            [last].into_iter().chain(calls.iter().map(|call| call.position)).chain([programmed]);
        let address = suspects.find(|&address| line(address).is_some()).unwrap_or(last);
        Stop::Fault(Fault { cause, address, line: line(address), calls: Vec::new() })
    }
}

fn decode(character: char, is_algol: bool) -> Option<Vec<u8>> {
    let plain = kw::encode(character).map(|code| vec![code]);
    if !is_algol || character.is_ascii() && plain.is_some() {
        return plain.filter(|codes| !is_algol || codes[0] != kw::ESCAPE);
    }
    gost::encode(character).map(|code| vec![kw::ESCAPE, code >> 3, code & 7]).or(plain)
}

impl Supervisor<Zam41> for System<'_> {
    fn serve(&mut self, machine: &mut Zam41, trap: Trap) -> Result<(), Stop> {
        let Trap::Call(operation, address) = trap else {
            let word = machine.memory.load(machine.registers.counter.offset(-1));
            return Err(self.fault(machine, format!("{trap} {word:?}")));
        };
        match (operation, address.index()) {
            (Operation::Czy, input) => machine.registers.a = self.read(machine, input)?,
            (Operation::Pis, output) => self.write(machine, output)?,
            (Operation::Bcz | Operation::Bpi, store) => self
                .transfer(machine, store, operation == Operation::Bcz)
                .map_err(|cause| self.fault(machine, cause))?,
            (_, cause) => {
                machine.count(1);
                let details = [0, 1].map(|word| {
                    machine.memory.load(machine.registers.b.address().offset(word)).number().into()
                });
                return Err(self
                    .image
                    .cause(cause, details)
                    .map_or(Stop::Finished, |cause| self.fault(machine, cause)));
            }
        }
        machine.count(1);
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        (0..Console::UNITS).try_for_each(|unit| self.empty_encoder(unit))?;
        self.console.flush()
    }

    fn contents(&self) -> Vec<(&'static str, Vec<u8>)> {
        let [drums, tape] = self.stores.each_ref().map(stored::encode);
        vec![("the drums", drums), ("the tape", tape)]
    }
}

impl Resumable<Zam41> for System<'_> {
    fn save(&self) -> Vec<u8> {
        stored::encode(&(self.console.progress(), &self.lines, &self.stores))
    }

    fn restore(&mut self, bytes: &[u8]) -> io::Result<()> {
        let progress;
        (progress, self.lines, self.stores) = stored::decode(bytes)?;
        self.console.resume(progress);
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.console.flush()
    }
}
