//! A dialogue on two terminals, and a file that goes from one emulator to the other on a disc.

use std::fs;
use std::path::Path;

use crate::installation::{Installation, output_of};
use crate::{Outcome, report};

const DIALOGUE: &str = include_str!("two-terminals.txt");
/// The dialogue leaves this at the start of the file `/kept`.
const KEPT: &str = "БЭСМ-6\n3.141592653589793238462643383279502884";

pub fn run(unix: &Installation) -> Outcome<bool> {
    let (mut has_passed, mut first) = (true, None);
    let mut folder = unix.fresh_discs()?;
    for engine in ["reference", "interp", "jit"] {
        folder = unix.fresh_discs()?;
        let mut boot = unix.bezam("boot", folder.path(), DIALOGUE)?;
        let text = output_of(boot.args(["--engine", engine, "--write-back", "--output=2=second"]));
        let left = ["second", "root3072.disk", "usr3100.disk"]
            .map(|name| fs::read(folder.path().join(name)).ok());
        let result = text.and_then(|text| {
            let (detail, traces) = (format!("{} lines", text.lines().count()), (text, left));
            let is_same = *first.get_or_insert_with(|| traces.clone()) == traces;
            is_same.then_some(detail).ok_or("its terminals or discs differ from the first".into())
        });
        has_passed &= report(&format!("the dialogue on {engine}"), result);
    }

    let unwritten = unix.fresh_discs()?;
    let checked = output_of(&mut unix.bezam("check", unwritten.path(), DIALOGUE)?);
    let checked = checked.map(|text| text.rsplit(": ").next().unwrap_or_default().trim().into());
    Ok(has_passed & report("check", checked) & exchange_files(unix, folder.path())?)
}

/// Reads what the dialogue has written back on both emulators, and then what SIMH has added.
fn exchange_files(unix: &Installation, folder: &Path) -> Outcome<bool> {
    let holds = |wanted: &str, text: Result<String, String>| {
        text.and_then(
            |text| if text.contains(wanted) { Ok("it is there".into()) } else { Err(text) },
        )
    };
    let read_here = || -> Outcome<_> {
        Ok(output_of(&mut unix.bezam("boot", folder, "expect #\nsend cat /kept")?))
    };
    let mut has_passed = report("the file after another boot", holds(KEPT, read_here()?));
    let line = "cat /kept && echo from SIMH >>/kept && sync && sleep 1 && echo EN''D";
    if let Some(mut simh) = unix.simh(folder, line, "END")? {
        has_passed &= report("the file on SIMH", holds(KEPT, output_of(&mut simh)));
        has_passed &= report("what SIMH has added", holds("\nfrom SIMH\n", read_here()?));
    }
    Ok(has_passed)
}
