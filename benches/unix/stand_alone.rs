//! The tests of the hardware that need no operating system.
//!
//! Each has a file of SIMH commands that attaches its devices, runs it once or several times, and
//! says where it must stop and with what in the accumulator. Those same files are followed here.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::{Command, Stdio};
use std::{fs, io};

use bezam::boot::Medium;
use bezam::{Console, EngineKind, JitOptions, LoadOptions, Program, Session, Site, Stop};

use crate::installation::{Installation, output_of};
use crate::{Outcome, report};

const LIMIT: u64 = 100_000_000;

/// What a file of commands has set up so far.
#[derive(Default)]
struct Bench<'a> {
    program: &'a str,
    /// The file on each device, by SIMH's name for it, and whether it is protected.
    attached: BTreeMap<&'a str, (&'a str, bool)>,
    deposits: Vec<(usize, u64)>,
    has_buffers: bool,
}

pub fn run(unix: &Installation) -> Outcome<bool> {
    let mut tests = BTreeMap::new();
    for entry in fs::read_dir(unix.test_sources())? {
        let path = entry?.path();
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let commands = fs::read_to_string(&path).unwrap_or_default();
        if path.extension() == Some("ini".as_ref())
            && commands.contains(&format!("\nload {name}\n"))
        {
            tests.insert(name, (path, commands));
        }
    }
    let mut passed = 0;
    for (name, (path, commands)) in &tests {
        let result = run_everywhere(unix, name, path, commands);
        passed += usize::from(report(name, result.map_err(|error| error.to_string())));
    }
    println!("{passed} of {} stand-alone tests pass", tests.len());
    Ok(passed == tests.len() && passed > 0)
}

fn run_everywhere(unix: &Installation, name: &str, path: &Path, commands: &str) -> Outcome<String> {
    let fresh_folder = || -> Outcome<_> {
        let folder = tempfile::tempdir()?;
        unix.copy(name, folder.path())?;
        // A disc that is attached but is never made is either the root or an empty file.
        for line in
            commands.lines().filter(|line| line.starts_with("attach") && line.contains(" md"))
        {
            let file = line.split_whitespace().last().unwrap_or_default();
            let is_made = |line: &str| line.starts_with("attach -n") && line.ends_with(file);
            if !commands.lines().any(is_made) && unix.copy(file, folder.path()).is_err() {
                fs::write(folder.path().join(file), "")?;
            }
        }
        Ok(folder)
    };
    let mut stops = Vec::new();
    for engine in EngineKind::all(JitOptions::forced()) {
        // With the buffers every engine takes plain steps, so each test is run without them too.
        for allows_buffers in [true, false] {
            stops = follow(commands, fresh_folder()?.path(), engine, allows_buffers)
                .map_err(|error| format!("on {}: {error}", engine.name()))?;
        }
    }
    if let Some(simh) = &unix.simh {
        let (folder, mut command) = (fresh_folder()?, Command::new(simh));
        output_of(command.arg(path).current_dir(&folder).stdin(Stdio::null()))
            .map_err(|error| format!("on SIMH: {error}"))?;
    }
    Ok(format!("stops at {}", stops.join(", ")))
}

/// Makes a run for each test of the program counter, and gives the addresses of the stops.
fn follow(
    commands: &str,
    folder: &Path,
    engine: EngineKind,
    allows_buffers: bool,
) -> Outcome<Vec<String>> {
    let octal = |text: &str| u64::from_str_radix(text.trim_end_matches(')'), 8);
    let (mut bench, mut stops, mut accumulator) = (Bench::default(), Vec::new(), 0);
    for line in commands.lines() {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["set", "mmu", "cache"] => bench.has_buffers = allows_buffers,
            ["load", program] => (bench.program, bench.deposits) = (program, Vec::new()),
            ["attach", ref switches @ .., device, file] if !device.starts_with("tty") => {
                bench.attached.insert(device, (file, switches == ["-r"]));
            }
            ["detach", device] => _ = bench.attached.remove(device),
            ["d", address, word] => bench.deposits.push((octal(address)? as usize, octal(word)?)),
            ["if", "(PC", "!=", wanted, ..] => {
                let address;
                (address, accumulator) = bench.run(folder, engine)?;
                if address != octal(wanted)? {
                    return Err(
                        format!("it stops at {address:o}, not at {:o}", octal(wanted)?).into()
                    );
                }
                stops.push(format!("{address:o}"));
            }
            ["if", "(ACC", "!=", wanted, ..] if accumulator != octal(wanted)? => {
                return Err(format!("run {} ends with {accumulator:o}", stops.len()).into());
            }
            _ => {}
        }
    }
    if stops.is_empty() { Err("its commands name no stop".into()) } else { Ok(stops) }
}

impl Bench<'_> {
    /// Gives the address and the accumulator at the STOP.
    fn run(&self, folder: &Path, engine: EngineKind) -> Outcome<(u64, u64)> {
        let (mut options, mut empty_discs) = (LoadOptions::default(), Vec::new());
        let boot = &mut options.boot;
        (boot.writes_back, boot.has_buffers) = (true, self.has_buffers);
        boot.deposits.clone_from(&self.deposits);
        for (device, &(file, is_protected)) in &self.attached {
            let Some(digits) = device.strip_prefix("md") else { continue };
            let (unit, path) = (usize::from_str_radix(digits, 8)?, folder.join(file));
            match fs::metadata(&path).map(|file| file.len()) {
                Ok(0) => empty_discs.push(unit),
                Ok(_) => boot.discs.push((unit, path)),
                Err(_) => boot.new_discs.push((unit, path)),
            }
            boot.protected_discs.extend(is_protected.then_some(unit));
        }
        let mut program = Program::load(&folder.join(self.program), &options)?;
        let equipment = program.equipment_mut().ok_or("the test is not for a whole machine")?;
        equipment.discs.extend(empty_discs.into_iter().map(|unit| (unit, Medium::default())));
        equipment
            .drums
            .retain(|unit, _| self.attached.contains_key(format!("drum{unit}").as_str()));

        let console = Console::new(io::empty(), io::sink());
        let mut session = Session::new(&program, engine, &Site::default(), console)?;
        match (session.run(LIMIT), session.state()) {
            (Stop::Halted, state) => {
                Ok((state.kind().address_of(state.position()) as u64, state.registers()[0].1))
            }
            (stop, _) => Err(stop.to_string().into()),
        }
    }
}
