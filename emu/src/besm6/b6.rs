//! The text load format of the SIMH BESM-6 simulator.
//!
//! Each line holds one item, named by its first letter in Cyrillic or Latin; `;` starts a comment.

use super::word::parse_octal as octal;
use super::{Address, Instruction, Opcode, Position, Register, Word};
use crate::LineError;
use crate::image::{Image, MachineKind};

/// Reads a load file.
pub fn parse(text: &str) -> Result<Image, LineError> {
    let mut image = Image::new(MachineKind::Besm6, 1);
    let mut next = 1;
    for (line, content) in (1..).zip(text.lines()) {
        let content = content.split(';').next().unwrap_or_default().trim().to_lowercase();
        item(&content, &mut image, &mut next).map_err(|cause| LineError::new(line, cause))?;
    }
    if image.core.segments.is_empty() {
        return Err(LineError::new(1, "the file holds no words"));
    }
    Ok(image)
}

/// Writes a load file. Instructions are given in octal, with their mnemonics as comments.
pub fn write(image: &Image) -> String {
    let mut text = format!("п {:o}\n", image.entry);
    for segment in &image.core.segments {
        text += &format!("в {:o}\n", segment.origin);
        for word in segment.words.iter().copied().map(Word::new) {
            let [left, right] = [0, 1].map(|half| Instruction::at(Position::new(half), word));
            text += &match segment.is_code {
                true => format!("к {left:o}, {right:o} ; {left}  {right}\n"),
                false => format!("с {word:?}\n"),
            };
        }
    }
    text
}

fn item(content: &str, image: &mut Image, next: &mut usize) -> Result<(), String> {
    let mut characters = content.chars();
    let Some(kind) = characters.next() else { return Ok(()) };
    let rest = characters.as_str().trim();
    let (word, is_code) = match kind {
        'в' | 'b' => {
            *next = octal(rest, 15)? as usize;
            return Ok(());
        }
        'п' | 'p' => {
            image.entry = octal(rest, 15)? as usize;
            return Ok(());
        }
        'с' | 'c' => (octal(&rest.replace(char::is_whitespace, ""), 48)?, false),
        'ч' | 'f' => (real(rest)?.bits(), false),
        'к' | 'k' => {
            let (left, right) = rest.split_once(',').unwrap_or((rest, "0 0 0"));
            (
                u64::from(instruction(left.trim())?) << 24 | u64::from(instruction(right.trim())?),
                true,
            )
        }
        _ => {
            return Err(format!(
                "a line must start with one of в п с ч к or b p c f k, not {kind:?}"
            ));
        }
    };
    if *next == Address::COUNT {
        return Err("the words run past the end of memory".into());
    }
    image.core.push(*next, word, is_code);
    *next += 1;
    Ok(())
}

/// Reads a decimal number. One that would be stored as zero without being zero is refused.
pub(super) fn real(text: &str) -> Result<Word, String> {
    let hold =
        |value: f64| Word::from_f64(value).filter(|&word| word != Word::ZERO || value == 0.0);
    text.parse()
        .ok()
        .and_then(hold)
        .ok_or_else(|| format!("`{text}` is not a number that a word can hold"))
}

/// Reads either three octal fields, or `mnemonic [-]address(register)` with both parts optional.
fn instruction(text: &str) -> Result<u32, String> {
    if text.starts_with(|first: char| first.is_ascii_digit()) {
        let [register, opcode, address] = text.split_whitespace().collect::<Vec<_>>()[..] else {
            return Err(format!("`{text}` should be a register, an opcode and an address"));
        };
        // Long opcodes are written with two digits, short ones with three.
        let is_long = opcode.len() == 2 && (0o20..0o40).contains(&octal(opcode, 7)?);
        let address_bits = if is_long { 15 } else { 12 };
        let fields = octal(opcode, 7)? << address_bits | octal(address, address_bits)?;
        return Ok((octal(register, 4)? << 20 | fields) as u32);
    }

    let (head, register) = match text.strip_suffix(')').and_then(|text| text.split_once('(')) {
        Some((head, register)) => (head.trim(), octal(register.trim(), 4)?),
        None => (text, 0),
    };
    // A negative address needs no blank before it, but a mnemonic such as `a-x` has a minus too.
    let negative = head.rfind('-').map(|minus| head.split_at(minus));
    let (mnemonic, address) = head
        .split_once(char::is_whitespace)
        .or(negative.filter(|(_, address)| address.ends_with(|last: char| last.is_ascii_digit())))
        .unwrap_or((head, "0"));
    let opcode = Opcode::from_mnemonic(mnemonic)
        .ok_or_else(|| format!("unknown instruction `{mnemonic}`"))?;
    let offset = match address.trim().strip_prefix('-') {
        Some(magnitude) => -(octal(magnitude.trim(), 15)? as isize),
        None => octal(address.trim(), 15)? as isize,
    };
    Instruction {
        register: Register::new(register as usize),
        opcode,
        address: Address::ZERO.offset(offset),
    }
    .encode()
    .ok_or_else(|| format!("`{mnemonic}` has a short address, which cannot hold {address}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_every_kind_of_item() {
        let text = "; a comment\nП 10\nв 10\nк сч 4412(1), зп -12 ; too\nk 01 24 30000, 00 010 0017\nс 1 0000\nf 1.0\n";
        let image = parse(text).unwrap();
        assert_eq!(image.entry, 0o10);
        let expected = [
            (0o10, 0o0410_4412_0100_7766),
            (0o11, 0o0643_0000_0010_0017),
            (0o12, 0o10000),
            (0o13, 0o4050_0000_0000_0000),
        ];
        assert_eq!(image.core.words().collect::<Vec<_>>(), expected);
    }

    #[test]
    fn every_name_of_simh_gives_its_opcode() {
        let short = "зп зпм рег счм сл вч вчоб вчаб сч и нтж слц знак или дел умн сбр рзб чед нед слп \
                     вчп сд рж счрж счмр э32 увв слпа вчпа сда ржа уи уим счи счим уии сли";
        let short_latin = "atx stx mod xts a+x a-x x-a amx xta aax aex arx avx aox a/x a*x apx aux acx \
                           anx e+x e-x asx xtr rte yta *32 ext e+n e-n asn ntr ati sti ita its mtj j+m";
        let long = "э20 э21 мода мод уиа слиа по пе пб пв выпр стоп пио пино э36 цикл";
        let long_latin = "*20 *21 utc wtc vtm utm uza u1a uj vjm ij stop vzm v1m *36 vlm";
        for (short, mark, long) in [(short, 'э', long), (short_latin, '*', long_latin)] {
            let numbered = (0o46..0o100).map(|code| format!("{mark}{code:o}"));
            let names = short.split(' ').map(String::from).chain(numbered);
            let codes = (0..0o100).chain((0o200..0o400).step_by(8));
            for (name, code) in names.chain(long.split(' ').map(String::from)).zip(codes) {
                assert_eq!(
                    instruction(&format!("{name} 5(1)")),
                    Ok(1 << 20 | code << 12 | 5),
                    "{name}"
                );
            }
        }
    }

    #[test]
    fn a_negative_address_needs_no_blank() {
        assert_eq!(instruction("сч-12(3)"), instruction("сч -12(3)"));
        assert_eq!(["a-x", "a-x-1"].map(instruction), [Ok(0o0005_0000), Ok(0o0105_7777)]);
    }

    #[test]
    fn errors_name_the_line_and_the_cause() {
        let error = |text| parse(text).unwrap_err().to_string();
        assert_eq!(error("в 1\nс 8"), "line 2: `8` is not an octal number of at most 48 bits");
        assert_eq!(
            error("к сч 20000, мода"),
            "line 1: `сч` has a short address, which cannot hold 20000"
        );
        assert_eq!(error("ч 1e-30"), "line 1: `1e-30` is not a number that a word can hold");
        assert_eq!(error("в 77777\nс 1\nс 2"), "line 3: the words run past the end of memory");
    }
}
