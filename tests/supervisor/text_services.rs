//! The scanner and the formatter of `*50`, seen only through the registers and memory.

use bezam::{Console, EngineKind, Session, Site, Stop};
use bezam_emu::besm6::Word;

use crate::support::madlen;

const TEXT: usize = 0o2000;

/// The accumulator, the low-order register, M16 and the first two words at [`TEXT`].
type Reply = (u64, u64, u64, String);

/// Calls `*50` once with each request, with `data` at [`TEXT`] and gives the last reply.
fn reply(service: &str, requests: &[u64], data: &str) -> Reply {
    let calls = requests.iter().map(|request| format!(" ,xta, ={request:o}\n ,*50, {service}\n"));
    let program =
        madlen(&format!(" ,org, 100b\n{} ,stop,\n ,org, 2000b\n {data}", String::from_iter(calls)));
    let console = Console::new(std::io::empty(), std::io::sink());
    let mut session =
        Session::new(&program, EngineKind::Interpreter, &Site::default(), console).unwrap();
    assert_eq!(session.run(100), Stop::Halted);
    let state = session.state();
    let register = |wanted| state.registers().iter().find(|(name, _)| *name == wanted).unwrap().1;
    let text = [TEXT, TEXT + 1].map(|address| Word::new(state.word(address)).bytes()).concat();
    (register("acc"), register("rmr"), register("m16"), String::from_utf8_lossy(&text).into())
}

fn word(text: &[u8; 6]) -> u64 {
    Word::from_bytes(*text).bits()
}

#[test]
fn the_scanner_goes_on_from_where_it_was() {
    let scan = |requests: &[u64]| {
        let (acc, rmr, kind, _) = reply("14b", requests, ",iso, 24h ABCDEF1,-17;/A*B");
        (kind, acc, if kind == 6 { 0 } else { rmr })
    };
    let (start, wide_names, one_character) = (TEXT as u64, 1 << 16, 1 << 18);
    assert_eq!(scan(&[start]), (4, word(b"ABCDEF"), word(b"1     ")));
    assert_eq!(scan(&[start, 0]), (1, (1 << 48) - 0o17, 13 << 24 | u64::from(b';')));
    assert_eq!(scan(&[start, 0, 0]), (6, b'/'.into(), 0));
    assert_eq!(scan(&[start, 0, wide_names]), (4, word(b"/A*B  "), word(b"      ")));
    assert_eq!(scan(&[start | one_character]), (3, word(b"      "), 1 << 24 | 0o40));
    assert_eq!(
        scan(&[start | one_character, one_character]),
        (2, word(b"A     "), 2 << 24 | 0o101)
    );
    assert_eq!(scan(&[0]).0, 0);
}

#[test]
fn the_formatter_takes_the_shorter_form_and_cuts_what_does_not_fit() {
    for (value, width, is_right_aligned, text, is_cut) in [
        ("12.5", 7, true, "  12.50", 0),
        ("12.5", 7, false, "12.50  ", 0),
        ("123456", 8, true, "1.23E+05", 0),
        ("0.001", 8, true, "1.00E-03", 0),
        ("0", 4, true, "0.00", 0),
        ("-12.5", 4, true, "2.50", 1),
        ("-12.5", 4, false, "-12.", 1),
    ] {
        let addresses = (TEXT as u64 + 2) << 24 | TEXT as u64;
        let request = width << 39 | u64::from(is_right_aligned) << 19 | 2 << 15 | addresses;
        let (acc, _, cut, written) = reply("17b", &[request], &format!(",bss, 2\n ,real, {value}"));
        assert_eq!((acc, cut, &written[..text.len()]), (width, is_cut, text));
    }
}
