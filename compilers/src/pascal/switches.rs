//! The switches that pseudo-comments set: `(*=T-,K8*)`.

use crate::source::Span;

#[derive(Clone, Copy)]
pub struct Switches {
    /// T: check subscripts, subranges and pointers at run time.
    pub run_time_checks: bool,
    /// C: without it, all types of one word mix.
    pub type_checks: bool,
    /// R: reals within a millionth of each other are equal.
    pub tolerant_reals: bool,
    /// A0: literals are in the code of the ITM autocode.
    pub itm_literals: bool,
    /// K: the heap's size in units of 1,024 words.
    pub heap_pages: usize,
}

impl Default for Switches {
    fn default() -> Self {
        Self {
            run_time_checks: true,
            type_checks: true,
            tolerant_reals: true,
            itm_literals: false,
            heap_pages: 4,
        }
    }
}

impl Switches {
    /// Applies the list at the start of `text`, which is in folded capitals.
    pub fn apply(&mut self, text: &str) -> Result<(), String> {
        for item in text.split(',') {
            let mut characters = item.chars();
            let letter = characters.next().unwrap_or(' ');
            let rest = characters.as_str();
            let digits =
                rest.find(|character: char| !character.is_ascii_digit()).unwrap_or(rest.len());
            let (sign, number) = (
                rest.chars().next().filter(|sign| "+-".contains(*sign)),
                rest[..digits].parse::<usize>().ok(),
            );
            let on = sign == Some('+');
            match (letter, sign, number) {
                ('T', Some(_), _) => self.run_time_checks = on,
                ('C', Some(_), _) => self.type_checks = on,
                ('R', Some(_), _) => self.tolerant_reals = on,
                ('A', _, Some(code @ 0..=1)) => self.itm_literals = code == 0,
                ('K', _, Some(pages @ 0..=25)) => self.heap_pages = pages,
                // These concern listings, dumps, buffering, speed and placement, not results.
                ('P' | 'L' | 'I' | 'M' | 'E' | 'X' | 'D', Some(_), _) | ('B', _, Some(1..=4)) => {}
                _ => {
                    return Err(format!(
                        "`{}` is not a switch",
                        item.chars().take(1 + digits.max(1)).collect::<String>()
                    ));
                }
            }
            // Whatever follows the list is an ordinary comment.
            if rest.len() > digits.max(1) {
                break;
            }
        }
        Ok(())
    }
}

/// The switches in force at each place in a source.
#[derive(Default)]
pub struct SwitchHistory(Vec<(usize, Switches)>);

impl SwitchHistory {
    pub fn record(&mut self, offset: usize, switches: Switches) {
        self.0.push((offset, switches));
    }

    pub fn at(&self, span: Span) -> Switches {
        let earlier = self.0.partition_point(|&(offset, _)| offset <= span.start);
        self.0[..earlier].last().map(|&(_, switches)| switches).unwrap_or_default()
    }
}
