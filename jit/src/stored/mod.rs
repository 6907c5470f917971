//! Translations on disk, found by the guest words that they were made from.
//!
//! A region is filed under its key and its first word, whichever job it came from. The record
//! lists all its words, and the engine uses it only if the machine holds every one of them. Nothing
//! here reports an error: code that cannot be stored or loaded is translated again.

mod archive;

use std::hash::{DefaultHasher, Hash, Hasher};

use cranelift_codegen::isa::TargetIsa;

use self::archive::{Appender, Archive, Reader};
use crate::folder::CacheFolder;
use crate::guest::Guest;
use crate::options::Options;
use crate::source::Source;

/// The trampoline is filed under a key that no region has.
const TRAMPOLINE: usize = usize::MAX;

/// Stores translations.
pub struct Writer(Appender);

/// Loads translations.
pub struct Loader(Reader);

impl Writer {
    /// Chooses the archive for this build, this host's features and these options.
    pub fn new<M: Guest>(folder: CacheFolder, isa: &dyn TargetIsa, options: &Options) -> Self {
        let mut hasher = DefaultHasher::new();
        (env!("BEZAM_JIT_BUILD"), cranelift_codegen::VERSION, M::KEYS).hash(&mut hasher);
        isa.isa_flags_hash_key().hash(&mut hasher);
        options.hash_switches(&mut hasher);
        Self(Appender::new(Archive::new(folder, format!("{}-{:016x}", M::NAME, hasher.finish()))))
    }

    /// `None` if nothing has been stored yet, or if the folder is not to be trusted.
    pub fn loader(&self) -> Option<Loader> {
        self.0.archive.open().ok().map(Loader)
    }

    pub fn store_region<M: Guest>(&self, source: &Source, code: &[u8]) {
        let entry = source.entry();
        let (hash, tags) = filing::<M>(source.key, entry.word);
        if let Ok(mut record) = postcard::to_stdvec(source) {
            record.extend(code);
            _ = self.0.append(hash, tags[usize::from(entry.habits.is_patched)], record);
        }
    }

    pub fn store_trampoline(&self, code: &[u8]) {
        if let Ok(record) = postcard::to_stdvec(&TRAMPOLINE) {
            _ = self.0.append(0, TRAMPOLINE as u32, [&record, code].concat());
        }
    }
}

impl Loader {
    /// The newest region for the machine's present key whose code the machine holds, if `is_wanted`
    /// agrees.
    pub fn region<M: Guest>(
        &self,
        machine: &M,
        is_wanted: impl Fn(&Source) -> bool,
    ) -> Option<(Source, Vec<u8>)> {
        let (key, position) = (machine.key(), machine.position());
        let (hash, tags) = filing::<M>(key, machine.code_word(M::address_of(position)));
        self.0.records(hash, tags).find_map(|record| {
            let (source, code) = postcard::take_from_bytes::<Source>(&record).ok()?;
            let is_for_key = M::portable_key(source.key) == M::portable_key(key);
            let source = is_for_key.then(|| source.moved(key, position))?;
            let fits = machine.can_run(source.addresses::<M>())
                && source.holds(machine)
                && is_wanted(&source);
            fits.then(|| (source, code.to_vec()))
        })
    }

    pub fn trampoline(&self) -> Option<Vec<u8>> {
        self.0.records(0, [TRAMPOLINE as u32; 2]).find_map(|record| {
            let (key, code) = postcard::take_from_bytes::<usize>(&record).ok()?;
            (key == TRAMPOLINE).then(|| code.to_vec())
        })
    }
}

/// The hash for a region that starts with `word`, its tag if that word is fixed, and its tag if the
/// word's addresses are patched.
fn filing<M: Guest>(key: usize, word: u64) -> (u64, [u32; 2]) {
    let hash = |bits: u64| {
        let mut hasher = DefaultHasher::new();
        (M::portable_key(key), bits).hash(&mut hasher);
        hasher.finish()
    };
    let operations = hash(word & M::operation_bits(word));
    (operations, [(hash(word) >> 32) as u32, !(operations >> 32) as u32])
}
