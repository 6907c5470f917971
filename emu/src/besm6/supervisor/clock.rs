//! The guest's time. It follows the instruction count, so that a program which times itself works
//! and still prints the same on every run.

use std::thread;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::site::{Date, Site};
use crate::Machine;
use crate::besm6::{Besm6, Word};

/// The system counted time in ticks, which are the periods of the mains.
const TICKS_PER_SECOND: u64 = 50;
/// The machine was rated at a million instructions a second.
const INSTRUCTIONS_PER_TICK: u64 = 1_000_000 / TICKS_PER_SECOND;
/// Every run starts at this moment, which is the one that besm6/dubna fixes.
const START: Date = Date { year: 2024, month: 7, day: 4, seconds: (23 * 60 + 45) * 60 + 56 };

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Clock {
    ticks_paused: u32,
}

impl Clock {
    /// The ticks since midnight. They run on past the next midnight, so that a difference of two
    /// readings is never negative.
    pub fn time_of_day(&self, machine: &Besm6, site: &Site) -> Word {
        let elapsed = match site.wall_clock {
            Some(_) => 0,
            None => processor_time(machine).bits() + u64::from(self.ticks_paused),
        };
        Word::new(TICKS_PER_SECOND * u64::from(today(site).seconds) + elapsed)
    }

    /// Lets time pass. The host waits only if the guest sees the real time.
    pub fn pause(&mut self, length: Duration, site: &Site) {
        match site.wall_clock {
            Some(_) => thread::sleep(length),
            None => {
                let ticks = length.as_millis() as u64 * TICKS_PER_SECOND / 1000;
                self.ticks_paused = self.ticks_paused.saturating_add(ticks as u32);
            }
        }
    }
}

/// The ticks that the processor has spent on the guest.
pub(super) fn processor_time(machine: &Besm6) -> Word {
    Word::new(machine.instructions() / INSTRUCTIONS_PER_TICK)
}

/// The date and time in packed decimal, from the day down to tenths of a second. The monitor prints
/// this in its headings, so it stands still, as in besm6/dubna.
pub(super) fn monitor_date(site: &Site) -> Word {
    let Date { year, month, day, seconds } = today(site);
    let date = packed(day) << 42 | packed(month) << 34 | packed(year) << 26;
    Word::new(
        date | packed(seconds / 3600) << 20
            | packed(seconds / 60 % 60) << 12
            | packed(seconds % 60) << 4,
    )
}

/// The day and the month in the left half. The right half has the two digits of the year, the last
/// one first, and the number of the machine.
pub(super) fn dispak_date(site: &Site) -> Word {
    const MACHINE: u64 = 1;
    let Date { year, month, day, .. } = today(site);
    let year = packed(year % 10 * 10 + year / 10 % 10);
    Word::new(packed(day) << 29 | packed(month) << 24 | year << 16 | MACHINE)
}

/// The last two decimal digits of a number, four bits each.
fn packed(number: u32) -> u64 {
    u64::from((number / 10 % 10) << 4 | (number % 10))
}

fn today(site: &Site) -> Date {
    site.wall_clock.map_or(START, |clock| clock())
}
