//! The rules of `*64` in `docs/extracodes.md`, seen only through what a program prints.

use crate::support::{madlen, run_everywhere};

/// A layout word that is the last of its request.
fn last(format: u64, column: u64, digits: u64) -> u64 {
    format << 44 | column << 36 | digits << 24 | 1 << 23
}

/// One call of the printer.
struct Call {
    flags: u64,
    layouts: Vec<u64>,
    words: Vec<u64>,
    has_end: bool,
}

impl Call {
    fn numbers(layouts: &[u64], words: &[u64]) -> Self {
        Self { flags: 0, layouts: layouts.into(), words: words.into(), has_end: true }
    }

    /// A text that ends by a code of its own.
    fn bytes(layout: u64, bytes: &[u8]) -> Self {
        let words = bezam_emu::besm6::Word::pack(bytes, 0o017).map(|word| word.bits()).collect();
        Self { flags: 0, layouts: vec![layout], words, has_end: false }
    }

    /// GOST text, in which `{ooo}` is a code in octal.
    fn gost(text: &str) -> Self {
        Self::bytes(last(0, 0, 0), &codes(&format!("{text}{{172}}")))
    }

    fn then_blank_lines(mut self, lines: u64) -> Self {
        *self.layouts.last_mut().unwrap() |= lines << 20;
        self
    }
}

fn codes(text: &str) -> Vec<u8> {
    let part = |(index, part): (usize, &str)| match index % 2 {
        0 => part.chars().map(|glyph| bezam_emu::besm6::gost::encode(glyph).unwrap()).collect(),
        _ => vec![u8::from_str_radix(part, 8).unwrap()],
    };
    text.split(['{', '}']).enumerate().flat_map(part).collect()
}

fn printed(calls: &[Call]) -> String {
    let (mut code, mut data) = (String::new(), String::new());
    for (number, Call { flags, layouts, words, has_end }) in calls.iter().enumerate() {
        let last = if *has_end { words.len() - 1 } else { 0 };
        let logs = |words: &[u64]| {
            String::from_iter(words.iter().map(|word| format!(" ,log, {word:o}\n")))
        };
        code += &format!(" ,*64, p{number}\n");
        data += &format!(
            " p{number}: ,z{flags:02o}, d{number}\n ,z00, d{number}+{last}\n{}",
            logs(layouts)
        );
        data += &format!(" d{number}: ,bss,\n{}", logs(words));
    }
    run_everywhere(&madlen(&format!("{code} ,*74,\n{data}")), b"").output
}

fn real(value: f64) -> u64 {
    bezam_emu::besm6::Word::from_f64(value).unwrap().bits()
}

#[test]
fn a_word_is_spelt_in_each_notation() {
    let word = 0o0510_7776_6710_1010;
    for (format, digits, word, spelling) in [
        (1, 0, word, "01 110 7776 15 31 01010"),
        (2, 6, word, "101010"),
        (2, 99, word, "0510777667101010"),
        (7, 12, word, "148FFEDC8208"),
        (7, 3, word, "208"),
        (3, 8, real(12.0), " +1200⏨+02"),
        (3, 8, real(-0.99999), " -1000⏨+01"),
        (3, 6, real(0.125), " +13⏨+00"),
        (3, 8, real(0.00125), " +1250⏨-02"),
        (3, 20, real(3.0), " +3000000000000000⏨+01"),
        (3, 20, 1, " +4930380657631324⏨-31"),
        (3, 7, 0, " +000⏨+00"),
        (3, 7, 1 << 40, " -000⏨+00"),
        (3, 0, real(7.0), " +⏨+02"),
    ] {
        let call = Call::numbers(&[last(format, 0, digits)], &[word]);
        assert_eq!(printed(&[call]), format!("{spelling}\n"));
    }
}

#[test]
fn layout_words_place_the_elements() {
    let two_at_pitch_4 = 4 << 12 | 1;
    let not_last = |layout: u64| layout & !(1 << 23);
    for (layouts, text) in [
        (vec![last(7, 1, 1) | two_at_pitch_4], " 1   2\n   3\n   4\n"),
        (vec![last(2, 1, 1) | 4 << 12 | 3], " 1   2   3   4\n"),
        (vec![not_last(last(2, 6, 1)), last(2, 0, 1) | 2 << 12 | 2], "2 3 4 1\n"),
        (vec![not_last(last(2, 0, 2)) | 3, last(0, 0, 0)], "01020304\n"),
    ] {
        assert_eq!(printed(&[Call::numbers(&layouts, &[1, 2, 3, 4])]), text);
    }
}

#[test]
fn gost_text_obeys_its_control_codes() {
    for (text, paper) in [
        ("AB{214}C{175}D", "AB\nC\nD\n"),
        ("A{173}{004}B{200}{202}C", "A C B\n"),
        ("C{174}{003}D{265}{001}", "CCCCDD\n"),
        ("{173}{002}X{173}{000}-{174}{004}", "--X--\n"),
        ("A{143}B{341}C{176}D{242}E{150}F", "ABC D E F\n"),
        ("{201}A", "\u{c} A\n"),
        ("A{231}B", "A\n"),
        ("A{377}B", "A\n"),
    ] {
        assert_eq!(printed(&[Call::gost(text)]), paper, "{text}");
    }
}

#[test]
fn the_129th_character_is_lost_only_beside_the_end_of_the_text() {
    let line = "A".repeat(128);
    assert_eq!(printed(&[Call::gost(&line)]), format!("{line}\n"));
    assert_eq!(printed(&[Call::gost(&format!("{line}BC"))]), format!("{line}\nC\n"));
    assert_eq!(printed(&[Call::gost(&format!("{line}BCDEF"))]), format!("{line}\nBCDEF\n"));
}

#[test]
fn a_line_can_be_printed_over_the_one_before() {
    let after = |first: Call, second| printed(&[first, Call::gost(second)]);
    assert_eq!(after(Call::gost("A  B"), "C"), "A  B\nC\n");
    assert_eq!(after(Call::gost("A  B"), " {212}C"), "A CB\n");
    assert_eq!(after(Call::gost("A  B"), "C{212}"), "A  B\\\nC\n");
    assert_eq!(after(Call::gost("A").then_blank_lines(2), "C"), "A\n\n\nC\n");
}

#[test]
fn itm_text_repeats_and_rules() {
    let (a, b) = (0x98, 0x93);
    let itm = |bytes: &[u8]| printed(&[Call::bytes(last(4, 0, 0), bytes)]);
    assert_eq!(itm(&[a, 0o040, 0o173, 0o022, b, 0o140, a]), "A AAB\n");
    assert_eq!(itm(&[b, 0o173, 0o040, a, 0o140]), format!("{}\nA\n", "B".repeat(128)));
    assert_eq!(itm(&[a; 132]), format!("{}\n", "A".repeat(128)));
}

#[test]
fn a_line_of_the_monitor_has_packed_blanks() {
    let line = |text| Call { flags: 0o10, ..Call::bytes(0, &codes(text)) };
    assert_eq!(printed(&[Call::gost("A"), line("{001}B{202}C{150}{176}")]), "A\nB   C\n");
    assert_eq!(printed(&[Call::gost("A"), line("{000}B{176}")]), "A\n B\n");
}
