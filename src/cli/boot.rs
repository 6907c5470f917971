//! `bezam boot`

use clap::Args;

use super::error::{Error, Status};
use super::run;

pub const EXAMPLES: &str = "\
Your terminal is the machine's first one, and Ctrl-] leaves. A STOP ends the run too.

Examples:
  bezam boot unix --disc 0=root3072.disk --disc 1=usr3100.disk
  bezam boot unix --disc 0=root3072.disk --disc 1=usr3100.disk --telnet 4199 --write-back
  bezam boot unix --disc 0=root3072.disk --script dialogue.txt
  bezam boot test_alu.b6 --start 32000 --limit 1000000";

#[derive(Args)]
#[group(id = "Boot")]
#[command(mut_arg("file", |file| file.help(
    "A Unix a.out, a SIMH load file (.b6), a program in Madlen (.madlen) or a snapshot (.bzs)"
)))]
#[command(mut_arg("boot", |flag| flag.hide(true)))]
pub struct Arguments {
    /// Keep what the guest writes in the images. Each is replaced whole, so a kill cannot damage it
    #[arg(long)]
    write_back: bool,

    /// Serve the second terminal by telnet on this port of 127.0.0.1. With 0, a free one is taken
    #[arg(long, value_name = "PORT")]
    telnet: Option<u16>,

    #[command(flatten)]
    run: run::Arguments,
}

pub fn execute(Arguments { write_back, telnet, mut run }: Arguments) -> Result<Status, Error> {
    (run.running.booting.boot, run.running.booting.writes_back) = (true, write_back);
    run.telnet = telnet;
    run::execute(run)
}
