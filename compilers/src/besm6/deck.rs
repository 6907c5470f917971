//! Wraps an object image and its data in a job for the Dubna monitor.
//!
//! The words travel as raw octal cards, which reach the input drum unchanged. A few cards of Madlen
//! fetch a loader from among them. That clears memory, monitor and all, reads the image in sector
//! by sector and enters it.

use std::collections::BTreeMap;

use bezam_emu::besm6::{Address, Deck, Dubna, Word, cosy, gost, koi7};
use bezam_emu::image::Image;
use bezam_emu::kw;

use crate::{Language, Options, Source, compile};

const SECTOR_WORDS: usize = 256;
const DRUM_SECTORS: usize = 128;
const SECTORS: usize = Address::COUNT / SECTOR_WORDS;
/// The sector through which compiled programs read the drum.
const TRANSFER_SECTOR: usize = SECTORS - 1;
/// Below this lie the monitor and the cards of Madlen that it has loaded.
const FIRST_FREE_SECTOR: usize = 4;
/// How much text the run-time library takes at once.
const RECORD_BYTES: usize = 96;

/// Why a program cannot be made into a job.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DeckError {
    /// There is nothing to load.
    #[error("the image holds no words")]
    Empty,
    /// The loader has no place.
    #[error("the program leaves no quarter of a page free for the loader")]
    NoRoom,
    /// There is data, but nothing to read it.
    #[error("only a compiled program can carry data")]
    ReadsNothing,
    /// There are overlays, but no way to tell the program where they have gone.
    #[error("a job can carry the parts of an ALGAMS program, but no segment or other overlay")]
    Overlays,
    /// The data has a character that the machine lacks.
    #[error("line {0} of the data: the BESM-6 has no character {1:?}")]
    Foreign(usize, char),
    /// The cards would not fit on the input drums.
    #[error(
        "the program and its data are longer than the limit of {} words for a job",
        Deck::CAPACITY
    )]
    TooLong,
    /// The data of a program in EOL-2 has a character that the language lacks.
    #[error("line {0} of the data: KW-ZAM has no character {1:?}")]
    NotInKw(usize, char),
}

/// The text of a job that runs `image` with `data` as its input.
pub fn job_deck(image: &Image, data: &str) -> Result<String, DeckError> {
    let mut sectors: BTreeMap<usize, Vec<Word>> = BTreeMap::new();
    for (address, word) in image.core.words() {
        *word_at(&mut sectors, address) = Word::new(word);
    }
    if sectors.is_empty() {
        return Err(DeckError::Empty);
    }
    let home = (FIRST_FREE_SECTOR..SECTORS)
        .rfind(|sector| !sectors.contains_key(sector))
        .ok_or(DeckError::NoRoom)?;

    // Sector 0 of the drum holds the cards and 1 the loader. The image, its overlays and the data follow.
    let mut overlays = Vec::new();
    for (address, word) in image.drum_words() {
        overlays
            .resize(overlays.len().max((address + 1).next_multiple_of(SECTOR_WORDS)), Word::ZERO);
        overlays[address] = Word::new(word);
    }
    let start = (2 + sectors.len()) * SECTOR_WORDS;
    let drums_before = (Dubna::FIRST_FREE_DRUM - Deck::DRUM) * DRUM_SECTORS * SECTOR_WORDS;
    let shift = Word::from_parts(0, start as i64 - drums_before as i64);
    if !overlays.is_empty() && !patch(image, &mut sectors, "rt/overlays", &[shift]) {
        return Err(DeckError::Overlays);
    }
    let start = start + overlays.len();
    let records = match patch(image, &mut sectors, "rt/cards", &record_cursor(start)) {
        true => data_records(data, start, reads_kw(image))?,
        false if data.is_empty() => Vec::new(),
        false => return Err(DeckError::ReadsNothing),
    };

    let cards = format!(
        "*name bezam\n*no list\n*no load list\n*assem\n program: ,name,\n ,*70, order\n ,uj, {:o}b\n order: ,log, {:?}\n ,end,\n*execute\n",
        home * SECTOR_WORDS,
        fetch(1, home),
    );
    let card_words = |cards: &str| {
        cards.lines().map(|card| cosy::encode(&koi7::encode_line(card).0).len()).sum::<usize>()
    };
    let mut words = vec![Word::ZERO; SECTOR_WORDS - card_words(&cards)];
    words.extend(loader(home, sectors.keys().copied(), image.entry));
    words.extend(sectors.into_values().flatten().chain(overlays).chain(records));
    if card_words(&cards) + words.len() + 2 * card_words("*end file") > Deck::CAPACITY {
        return Err(DeckError::TooLong);
    }
    Ok(cards
        + &words.iter().map(|word| format!("`{:o}\n", word.bits())).collect::<String>()
        + "*end file\n")
}

/// Sets the words that a run-time library keeps under a name, if the image has them.
fn patch(
    image: &Image,
    sectors: &mut BTreeMap<usize, Vec<Word>>,
    name: &str,
    words: &[Word],
) -> bool {
    let start =
        image.core.symbols.iter().find(|symbol| symbol.name == name).map(|symbol| symbol.address);
    let is_loaded = |start: &usize| {
        (*start..start + words.len()).all(|address| sectors.contains_key(&(address / SECTOR_WORDS)))
    };
    let Some(start) = start.filter(is_loaded) else { return false };
    (start..).zip(words).for_each(|(address, word)| *word_at(sectors, address) = *word);
    true
}

fn word_at(sectors: &mut BTreeMap<usize, Vec<Word>>, address: usize) -> &mut Word {
    &mut sectors.entry(address / SECTOR_WORDS).or_insert_with(|| vec![Word::ZERO; SECTOR_WORDS])
        [address % SECTOR_WORDS]
}

/// The control word that reads a sector of the job into a sector of memory.
fn fetch(from: usize, to: usize) -> Word {
    const READ_NUMBERED_SECTOR: u64 = 0o4010_4000_0000_0000;
    let (drum, sector) = (Deck::DRUM + from / DRUM_SECTORS, from % DRUM_SECTORS);
    let [to, drum, sector] = [to, drum, sector].map(|number| number as u64);
    Word::new(READ_NUMBERED_SECTOR | (to / 4) << 30 | (to % 4) << 24 | drum << 12 | sector)
}

/// Gives the loader, which fills one sector and runs in sector `home`.
fn loader(home: usize, targets: impl ExactSizeIterator<Item = usize>, entry: usize) -> Vec<Word> {
    let (origin, last_order) = (home * SECTOR_WORDS, targets.len() - 1);
    let orders: String =
        (2..).zip(targets).map(|(from, to)| format!(" ,log, {:?}\n", fetch(from, to))).collect();
    let clear_registers: String = (1..16).map(|register| format!(" {register},vtm,\n")).collect();
    // The loop that clears memory ends just below the loader, having wrapped around from above it.
    let text = format!(
        " ,org, {origin}
          ,xta,
         1,vtm, -{words}+1
 clear:    ,utc, {origin}-1
         1,atx,
         1,vlm, clear
         1,vtm, -{last_order}
 read:     ,utc, orders+{last_order}
         1,*70,
         1,vlm, read
         {clear_registers}
          ,aax,
          ,ntr,
          ,uj, {entry}
 orders:   ,bss,
         {orders}",
        words = Address::COUNT - SECTOR_WORDS,
    );
    let compiled = compile(Language::Madlen, &Source::new("loader", &text), &Options::default())
        .expect("the loader assembles");
    let mut words: Vec<_> =
        compiled.image().core.words().map(|(_, word)| Word::new(word)).collect();
    words.resize(SECTOR_WORDS, Word::ZERO);
    words
}

/// The library of EOL-2 takes its data in KW-ZAM, and is known by one of its labels.
fn reads_kw(image: &Image) -> bool {
    image.core.symbols.iter().any(|symbol| symbol.name == "eol/is/deck")
}

/// Gives the codes of a line with its end, and the first character that has none.
fn kw_line(line: &str) -> (Vec<u8>, Option<char>) {
    let codes = line.chars().chain(['\n']).filter_map(kw::encode).collect();
    (codes, line.chars().find(|&character| kw::encode(character).is_none()))
}

/// The data as the routine `rt/input` reads it, from word `start` of the job on.
///
/// A record is the cursor of the next and then its text, all in one sector. The last is the end of
/// the text, and is its own successor.
fn data_records(data: &str, start: usize, is_kw: bool) -> Result<Vec<Word>, DeckError> {
    let mut texts = Vec::new();
    for (number, line) in (1..).zip(data.lines()) {
        match if is_kw { kw_line(line) } else { gost::encode_line(line) } {
            (_, Some(character)) if is_kw => return Err(DeckError::NotInKw(number, character)),
            (_, Some(character)) => return Err(DeckError::Foreign(number, character)),
            (codes, None) => texts.extend(codes.chunks(RECORD_BYTES).map(<[u8]>::to_vec)),
        }
    }
    texts.push(vec![gost::END_OF_TEXT]);

    let mut words = Vec::new();
    let mut previous = None;
    for text in texts {
        if words.len() % SECTOR_WORDS + 2 + text.len().div_ceil(6) > SECTOR_WORDS {
            words.resize(words.len().next_multiple_of(SECTOR_WORDS), Word::ZERO);
        }
        let cursor = record_cursor(start + words.len());
        if let Some(previous) = previous.replace(words.len()) {
            words[previous..][..2].copy_from_slice(&cursor);
        }
        words.extend(cursor.into_iter().chain(Word::pack(&text, gost::SPACE)));
    }
    Ok(words)
}

/// The transfer that brings in the record at word `offset` of the job, and its address after that.
fn record_cursor(offset: usize) -> [Word; 2] {
    let address = TRANSFER_SECTOR * SECTOR_WORDS + offset % SECTOR_WORDS;
    [fetch(offset / SECTOR_WORDS, TRANSFER_SECTOR), Address::new(address).into()]
}
