//! Puts a job where it starts from: its words into memory, its cards on the drum, and its volumes
//! on their units.

use std::io;

use super::boot::Boot;
use super::traps::TRAP_VECTOR;
use super::{Dubna, Manner, Refusal};
use crate::besm6::job::{Body, Request, Wanted};
use crate::besm6::{Besm6, Deck, Job, Task};
use crate::{LineError, Spelling};

impl<'io> Dubna<'io> {
    pub(super) fn load(&mut self, job: &Job, machine: &mut Besm6) -> Result<(), Refusal> {
        self.storage.lends_blank_discs = self.manner == Manner::Standalone;
        if let Some(image) = job.image() {
            machine.load(image);
            self.storage.load_overlays(image);
            self.console.spelling.get_or_insert(Spelling::Words);
        }
        match job {
            Job::Image(_) | Job::UnderWay => {}
            Job::Deck(deck) => self.load_deck(deck, machine)?,
            Job::Overlay(overlay) => {
                let cards = self.cards_from_input()?;
                self.prepare_monitor(&cards)?;
                self.storage.mount_overlay(overlay);
                self.launch = Some(self.boot(machine).start_overlay()?);
            }
            Job::Task(task) => self.load_task(task, machine)?,
        }
        // The user's choice for a unit goes before that of a passport.
        for &(unit, number) in &self.site.volumes {
            self.storage.detach(unit);
            let wanted = Wanted::Volume { number, offset: 0, is_writable: true };
            self.storage.attach(Request { unit, wanted }).map_err(|_| {
                io::Error::other(format!(
                    "nothing can be put on unit {unit:o}; the units are 30 to 67"
                ))
            })?;
        }
        Ok(())
    }

    /// Takes the next step towards an overlay, now that the monitor has returned from the last.
    pub(super) fn continue_launch(&mut self, machine: &mut Besm6) -> Result<(), Refusal> {
        if let Some(step) = self.launch.take() {
            self.launch = self.boot(machine).after(step)?;
        }
        Ok(())
    }

    fn load_task(&mut self, task: &Task, machine: &mut Besm6) -> Result<(), Refusal> {
        self.report(&task.warnings);
        self.dispak = task.into();
        if task.passport.handles_traps {
            (self.traps.handler, self.traps.catches) = (TRAP_VECTOR, 1);
        }
        if let Body::Monitor(deck) = &task.body {
            self.load_deck(deck, machine)?;
        }
        for &request in &task.passport.volumes {
            if self.storage.attach(request).is_err() {
                let unit = request.unit;
                self.console.warn(&format!(
                    "unit {unit:o} holds the monitor, so the passport's volume is not put there"
                ));
            }
        }
        Ok(())
    }

    fn load_deck(&mut self, deck: &Deck, machine: &mut Besm6) -> Result<(), Refusal> {
        self.prepare_monitor(deck)?;
        self.boot(machine).start_job()
    }

    fn prepare_monitor(&mut self, deck: &Deck) -> io::Result<()> {
        self.storage.prepare_monitor(deck, &self.site)?;
        self.report(&deck.warnings);
        Ok(())
    }

    fn report(&mut self, warnings: &[LineError]) {
        warnings.iter().for_each(|warning| self.console.warn(&warning.to_string()));
    }

    fn cards_from_input(&mut self) -> io::Result<Deck> {
        let mut text = String::new();
        // Every card takes a word at least, so more lines than this cannot fit.
        while !self.console.input_is_terminal
            && self.console.lines_read(0) <= Deck::CAPACITY
            && let Some(line) = self.console.read_line(0)?
        {
            text += &(line + "\n");
        }
        Deck::of_data(&text).map_err(|error| io::Error::other(format!("the input, {error}")))
    }

    fn boot<'a>(&'a mut self, machine: &'a mut Besm6) -> Boot<'a, 'io> {
        Boot { machine, storage: &mut self.storage, site: &self.site, console: &mut self.console }
    }
}
