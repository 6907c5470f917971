//! What a run may use of the host.

use std::path::PathBuf;

use crate::besm6::{Division, Word};

/// The computing centre that a job runs at.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Site {
    /// The folders in which tapes are looked for, in order.
    pub tape_folders: Vec<PathBuf>,
    /// The folder that is the disc `local`, and that receives plots and punched cards.
    pub local_folder: PathBuf,
    /// The folder that is the disc `home`.
    pub home_folder: Option<PathBuf>,
    /// The folder that is the disc `tmp`.
    pub temporary_folder: Option<PathBuf>,
    /// The host files that a compiled program's external files and databases are. One without a
    /// name goes to the next external file that has no address.
    pub files: Vec<(Option<String>, PathBuf)>,
    /// Tells the time. Without it the guest's clock stands still, and its pauses take no time.
    pub wall_clock: Option<fn() -> Date>,
    /// How the site's BESM-6 divides.
    pub division: Division,
}

/// A moment of local time.
#[derive(Clone, Copy, Debug)]
pub struct Date {
    /// Only the last two digits reach the guest.
    pub year: u32,
    /// From 1.
    pub month: u32,
    /// From 1.
    pub day: u32,
    /// Seconds since midnight.
    pub seconds: u32,
}

impl Site {
    /// The date and time in packed decimal, the day highest and tenths of a second lowest.
    pub(super) fn date(&self) -> Word {
        let Date { year, month, day, seconds } = self.now();
        let fields = [
            (day, 42),
            (month, 34),
            (year, 26),
            (seconds / 3600, 20),
            (seconds / 60 % 60, 12),
            (seconds % 60, 4),
        ];
        Word::new(
            fields
                .map(|(value, shift)| u64::from((value / 10 % 10) << 4 | (value % 10)) << shift)
                .iter()
                .sum(),
        )
    }

    /// The day and month in the left half, and the year and the machine's number in the right.
    pub(super) fn dispak_date(&self) -> Word {
        let Date { year, month, day, .. } = self.now();
        let left = (day / 10) << 9 | (day % 10) << 5 | (month / 10) << 4 | (month % 10);
        let right = (year % 10) << 20 | (year / 10 % 10) << 16 | 1;
        Word::new(u64::from(left) << 24 | u64::from(right))
    }

    /// Since midnight.
    pub(super) fn fiftieths(&self) -> Word {
        Word::new(50 * u64::from(self.now().seconds))
    }

    fn now(&self) -> Date {
        const FIXED: Date =
            Date { year: 2024, month: 7, day: 4, seconds: (23 * 60 + 45) * 60 + 56 };
        self.wall_clock.map_or(FIXED, |clock| clock())
    }
}
