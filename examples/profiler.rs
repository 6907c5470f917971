//! Compiles one ALGAMS program for both machines, and compares what each source line costs.
//!
//!     cargo run --example profiler -- examples/integral.algams

use std::collections::BTreeMap;
use std::error::Error;
use std::path::Path;
use std::{env, fs, io};

use bezam::profile::Profile;
use bezam::{Console, EngineKind, LoadOptions, MachineKind, Program, Session, Site};

const MACHINES: [MachineKind; 2] = [MachineKind::Besm6, MachineKind::Zam41];

fn main() -> Result<(), Box<dyn Error>> {
    let file = env::args().nth(1).ok_or("give an ALGAMS program")?;
    println!("line {:>12} {:>12}", MACHINES[0].name(), MACHINES[1].name());
    for (line, [besm6, zam41]) in instructions_by_line(file.as_ref())? {
        println!("{line:4} {besm6:12} {zam41:12}");
    }
    Ok(())
}

fn instructions_by_line(file: &Path) -> Result<BTreeMap<u32, [u64; 2]>, Box<dyn Error>> {
    let input = fs::read(file.with_extension("input")).unwrap_or_default();
    let mut table = BTreeMap::<u32, [u64; 2]>::new();
    for (column, machine) in MACHINES.into_iter().enumerate() {
        let mut options = LoadOptions::default();
        options.machine = Some(machine);
        let program = Program::load(file, &options)?;
        let console = Console::new(input.as_slice(), io::sink());
        let mut session = Session::new(&program, EngineKind::default(), &Site::default(), console)?;
        let (profile, _) = Profile::record(&program, &mut session, u64::MAX);
        for (line, cost) in profile.lines {
            table.entry(line).or_default()[column] = cost.instructions;
        }
    }
    Ok(table)
}

#[test]
fn the_sum_costs_more_where_floating_point_is_software() {
    let [besm6, zam41] = instructions_by_line("examples/integral.algams".as_ref()).unwrap()[&11];
    assert!(0 < besm6 && besm6 < zam41);
}
