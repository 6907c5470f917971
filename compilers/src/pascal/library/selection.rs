//! Picks from the text of the library the routines that a program needs, so that the others are
//! never read. A routine starts with `_PROCEDURE` or `_FUNCTION` at the start of a line, and its
//! heading takes that one line.

use rustc_hash::FxHashMap;

/// Six characters of a name count.
const SIGNIFICANT: usize = 6;

/// The routines on the right can run only after the one on the left has set something up. Without
/// that one they get empty bodies, and all that they would call is left out.
const DORMANT: [(&str, &[&str]); 2] = [
    ("SIGNON", &["STOW", "TRANSMIT", "RESTART"]),
    ("OPEN", &["STORE", "RECALL", "EMPTY", "REWIND", "PRINTO"]),
];

pub struct Routines {
    /// The name and the text of each, in the order of their declarations.
    texts: Vec<(&'static str, &'static str)>,
    places: FxHashMap<&'static str, usize>,
    /// Tells for each routine whether it has been selected before.
    is_read: Vec<bool>,
}

impl Routines {
    pub fn of(parts: &[&'static str]) -> Self {
        let mut texts = Vec::new();
        for part in parts {
            let starts = part.match_indices('\n').map(|(at, _)| at + 1);
            let mut headings: Vec<_> = [0]
                .into_iter()
                .chain(starts)
                .filter_map(|at| Some((at, name_in(&part[at..])?)))
                .collect();
            headings.push((part.len(), ""));
            texts.extend(headings.windows(2).map(|pair| (pair[0].1, &part[pair[0].0..pair[1].0])));
        }
        let places = texts.iter().enumerate().map(|(place, (name, _))| (significant(name), place));
        Self { places: places.collect(), is_read: vec![false; texts.len()], texts }
    }

    pub fn count(&self) -> usize {
        self.texts.len()
    }

    /// The place of a routine among the declarations.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.places.get(significant(name)).copied()
    }

    /// The declarations of the routines at these places, and of all that they name. None is given
    /// twice.
    pub fn select(&mut self, wanted: impl IntoIterator<Item = usize>) -> String {
        let mut pending: Vec<_> = wanted.into_iter().collect();
        let (mut is_needed, mut is_asleep) = (self.is_read.clone(), vec![false; self.count()]);
        let mut waiting: Vec<_> =
            DORMANT.iter().map(|(first, rest)| (self.find(first), *rest)).collect();
        waiting.retain(|(first, _)| first.is_none_or(|first| !self.is_read[first]));
        let places = |names: &'static [&str]| names.iter().filter_map(|name| self.find(name));
        waiting.iter().flat_map(|(_, rest)| places(rest)).for_each(|place| is_asleep[place] = true);
        while let Some(place) = pending.pop() {
            if std::mem::replace(&mut is_needed[place], true) || is_asleep[place] {
                continue;
            }
            pending.extend(words(self.texts[place].1).filter_map(|word| self.find(word)));
            for (_, rest) in waiting.extract_if(.., |(first, _)| *first == Some(place)) {
                for woken in places(rest) {
                    is_asleep[woken] = false;
                    pending.extend(std::mem::take(&mut is_needed[woken]).then_some(woken));
                }
            }
        }
        let mut selected = String::new();
        for (place, (_, text)) in self
            .texts
            .iter()
            .enumerate()
            .filter(|&(place, _)| is_needed[place] && !self.is_read[place])
        {
            match text.split_once('\n') {
                Some((heading, _)) if is_asleep[place] => {
                    selected.extend([heading, " _BEGIN _END;\n"])
                }
                _ => selected += text,
            }
        }
        self.is_read = is_needed;
        selected
    }
}

fn name_in(heading: &'static str) -> Option<&'static str> {
    let rest = heading.strip_prefix("_PROCEDURE ").or(heading.strip_prefix("_FUNCTION "))?;
    rest.split(|character: char| !character.is_alphanumeric()).next()
}

fn significant(name: &str) -> &str {
    name.char_indices().nth(SIGNIFICANT).map_or(name, |(end, _)| &name[..end])
}

/// Gives the words outside comments. A field that is named like a routine only brings that in needlessly.
fn words(text: &str) -> impl Iterator<Item = &str> {
    let code =
        text.split("(*").map(|piece| piece.split_once("*)").map_or(piece, |(_, after)| after));
    let words = code.flat_map(|piece| {
        piece.split(|character: char| !character.is_alphanumeric() && character != '_')
    });
    words.filter(|word| word.starts_with(char::is_uppercase))
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "_PROCEDURE MOVE;\n_BEGIN _END;\n(* This is not OPEN. *)\n\
        _PROCEDURE STORE(N: INTEGER);\n_BEGIN MOVE _END;\n\
        _PROCEDURE OPEN;\n_BEGIN _END;\n\
        _FUNCTION APPENDING: CHAR;\n_BEGIN STORE(1) _END;\n";

    #[test]
    fn a_routine_brings_what_it_names_unless_that_is_dormant() {
        let select = |names: &[&str]| {
            let mut routines = Routines::of(&[TEXT]);
            let wanted: Vec<_> = names.iter().map(|name| routines.find(name).unwrap()).collect();
            let selected = routines.select(wanted.clone());
            assert_eq!(routines.select(wanted), "");
            selected
        };
        assert_eq!(select(&["MOVE"]), "_PROCEDURE MOVE;\n_BEGIN _END;\n(* This is not OPEN. *)\n");
        assert_eq!(
            select(&["APPEND"]),
            "_PROCEDURE STORE(N: INTEGER); _BEGIN _END;\n_FUNCTION APPENDING: CHAR;\n_BEGIN STORE(1) _END;\n"
        );
        assert_eq!(select(&["OPEN", "APPEND"]), TEXT);
        assert_eq!(select(&["APPEND", "OPEN"]), TEXT);
    }
}
