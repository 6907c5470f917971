//! Named sequences of words that outlast a run: a program's external files and its databases.
//!
//! This device is bezam's own, and stands for the archive of the Pult system. A store is worked on
//! in memory, and written when the run is over. `docs/formats.md` describes the files.

use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::file_system::{in_file, read_at_most};
use super::{Console, Refusal, Site};
use crate::Spelling;
use crate::besm6::{Word, gost};
use crate::stored::Format;

/// The flags of a `*71` pointer word. It points at an operation and two operands.
pub(super) const FLAGS: usize = 7;

// A request names its operation by one of these numbers.
const OPEN: u64 = 0;
const LENGTH: u64 = 1;
const READ: u64 = 2;
const WRITE: u64 = 3;
const ADD_TO_DRAFT: u64 = 4;
const ADOPT_DRAFT: u64 = 5;

const FORMAT: Format = Format { magic: b"BEZAMWRD", version: 1, name: "file of words" };
const MAX_WORDS: usize = 1 << 22;
const MAX_STORES: usize = 256;
/// In a text, this plus a code stands for a code that has no character.
const PRIVATE_USE: u32 = 0xE000;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Stores(Vec<Store>);

#[derive(Clone, Serialize, Deserialize)]
struct Store {
    path: PathBuf,
    is_text: bool,
    words: Vec<Word>,
    /// A file that is being rewritten grows here, and replaces the words only once it is whole.
    draft: Vec<Word>,
    is_changed: bool,
    is_missing: bool,
}

/// What a store holds, as the second operand of an opening gives it.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Words,
    Text,
    Database,
}

impl Stores {
    /// Gives the answer for the accumulator. Stores are numbered from 1.
    pub fn serve(
        &mut self,
        request: [Word; 4],
        site: &Site,
        console: &mut Console,
    ) -> Result<Word, Refusal> {
        let [operation, first, second, third] = request;
        let number = |count: usize| Word::new(count as u64);
        if operation.bits() == OPEN {
            let kind = [Kind::Words, Kind::Text, Kind::Database][second.field(2, 1) % 3];
            return self.open(first, kind, third != Word::ZERO, site, console).map(number);
        }
        let [store, index] =
            [first, second].map(|word| usize::try_from(word.bits()).unwrap_or(usize::MAX));
        let store = self.0.get_mut(store.wrapping_sub(1));
        let store = store.ok_or_else(|| Refusal::Fault("no such store is open".into()))?;
        let full = || Refusal::Arithmetic(format!("a store holds at most {MAX_WORDS} words"));
        match operation.bits() {
            LENGTH => return Ok(number(store.words.len())),
            READ => return Ok(store.words.get(index).copied().unwrap_or(Word::ZERO)),
            WRITE if index >= MAX_WORDS => return Err(full()),
            WRITE => {
                store.words.resize(store.words.len().max(index + 1), Word::ZERO);
                store.words[index] = third;
            }
            ADD_TO_DRAFT if store.draft.len() == MAX_WORDS => return Err(full()),
            ADD_TO_DRAFT => {
                store.draft.push(third);
                return Ok(Word::ZERO);
            }
            ADOPT_DRAFT => store.words = std::mem::take(&mut store.draft),
            other => return Err(Refusal::Fault(format!("a store has no operation {other}"))),
        }
        store.is_changed = true;
        Ok(Word::ZERO)
    }

    pub fn reattach(&mut self, site: &Site) -> io::Result<()> {
        for store in &mut self.0 {
            store.path = site.readmit(&store.path, "bzd")?;
        }
        Ok(())
    }

    /// Writes out all that can be written, and gives the first error.
    pub fn commit(&mut self, site: &Site, console: &mut Console) -> io::Result<()> {
        let mut result = Ok(());
        for store in &mut self.0 {
            if std::mem::take(&mut store.is_changed) {
                store.is_missing = false;
                let written = site.file_system.replace(&store.path, &store.to_bytes());
                result = result.and(written.map_err(|error| in_file(&store.path, &error)));
            } else if std::mem::take(&mut store.is_missing) {
                console.warn(&format!(
                    "{} does not exist, and was taken as empty",
                    store.path.display()
                ));
            }
        }
        result
    }

    /// An optional file that the user has not bound gives 0.
    fn open(
        &mut self,
        name: Word,
        kind: Kind,
        is_optional: bool,
        site: &Site,
        console: &mut Console,
    ) -> Result<usize, Refusal> {
        let glyphs: String =
            name.bytes().into_iter().map(|code| gost::glyph(code).unwrap_or('·')).collect();
        let name = Spelling::Words.apply(glyphs.trim());
        let path = match (self.bound(&name, kind == Kind::Database || is_optional, site), kind) {
            (Some(path), _) => path,
            (None, _) if is_optional => return Ok(0),
            (None, Kind::Database)
                if !name.is_empty() && name.chars().all(char::is_alphanumeric) =>
            {
                site.readmit(Path::new(&format!("{name}.bzd")), "bzd")?
            }
            (None, Kind::Database) => {
                return Err(Refusal::Arithmetic(format!(
                    "the name of a database has only letters and digits, unlike '{name}'"
                )));
            }
            (None, _) => {
                return Err(Refusal::Arithmetic(format!(
                    "the external file {name} is not bound; give --file {name}=PATH"
                )));
            }
        };
        let is_text = kind == Kind::Text;
        if let Some(known) =
            self.0.iter().position(|store| store.path == path && store.is_text == is_text)
        {
            return Ok(known + 1);
        } else if self.0.len() == MAX_STORES {
            return Err(Refusal::Arithmetic(format!("a run can open at most {MAX_STORES} stores")));
        }
        let mut store = Store {
            path,
            is_text,
            words: Vec::new(),
            draft: Vec::new(),
            is_changed: false,
            is_missing: false,
        };
        store.read(site, console).map_err(|error| in_file(&store.path, &error))?;
        self.0.push(store);
        Ok(self.0.len())
    }

    /// The file that the user has given this name, or else the first nameless one that is left.
    fn bound(&self, name: &str, needs_name: bool, site: &Site) -> Option<PathBuf> {
        let folded = |name: &str| name.chars().take(6).map(gost::fold).collect::<String>();
        let named =
            site.files.iter().find(|(given, _)| given.as_deref().map(folded) == Some(folded(name)));
        let is_left = |(given, path): &&(Option<String>, PathBuf)| {
            given.is_none() && !needs_name && self.0.iter().all(|store| store.path != *path)
        };
        named.or_else(|| site.files.iter().find(is_left)).map(|(_, path)| path.clone())
    }
}

impl Store {
    fn read(&mut self, site: &Site, console: &mut Console) -> io::Result<()> {
        let bytes = match read_at_most(site.file_system.as_ref(), &self.path, 8 * MAX_WORDS) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                self.is_missing = true;
                return Ok(());
            }
            read => read?.ok_or_else(|| {
                io::Error::other(format!("a store holds at most {MAX_WORDS} words"))
            })?,
        };
        if self.is_text {
            let mut text = console.decode(&bytes).map_err(io::Error::other)?;
            text.extend((!text.is_empty() && !text.ends_with('\n')).then_some('\n'));
            let code = |character: char| match character {
                '\n' => Some(gost::END_OF_LINE),
                _ => gost::encode(character)
                    .or_else(|| u8::try_from(u32::from(character).checked_sub(PRIVATE_USE)?).ok()),
            };
            if let Some(foreign) = text.chars().find(|&character| code(character).is_none()) {
                let path = self.path.display();
                console.warn(&format!(
                    "{path}: the BESM-6 has no character {foreign:?}, so it is read as a blank"
                ));
            }
            self.words = text
                .chars()
                .map(|character| Word::new(code(character).unwrap_or(gost::SPACE).into()))
                .collect();
        } else if !bytes.is_empty() {
            let words: Vec<[u8; 6]> = FORMAT.read(&bytes).map_err(io::Error::other)?;
            self.words = words.into_iter().map(Word::from_bytes).collect();
        }
        Ok(())
    }

    fn to_bytes(&self) -> Vec<u8> {
        if !self.is_text {
            return FORMAT.write(&self.words.iter().map(|word| word.bytes()).collect::<Vec<_>>());
        }
        let character = |word: &Word| match word.bytes()[5] {
            gost::END_OF_LINE => Some('\n'),
            code => gost::glyph(code).or(char::from_u32(PRIVATE_USE + u32::from(code))),
        };
        Spelling::Words
            .apply(&self.words.iter().filter_map(character).collect::<String>())
            .as_bytes()
            .into()
    }
}
