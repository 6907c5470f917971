//! The host files of a job. They are worked on in memory, and written when the job is over.
//!
//! A guest's file NAME is `name.bin`, a raw image. If that is absent, `name.txt` is read as COSY
//! cards or `name.utxt` as plain KOI-7. A written file that holds a COSY text becomes `name.txt`.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{MAX_ZONES, SECTOR_WORDS, Sector, Site};
use crate::Console;
use crate::besm6::job::ZONE_BYTES;
use crate::besm6::keypunch::Keypunch;
use crate::besm6::supervisor::file_system::{in_file, read_at_most};
use crate::besm6::{Word, cosy, koi7};

/// The forms of a file, in the order in which they are looked for.
const EXTENSIONS: [&str; 3] = ["bin", "txt", "utxt"];
const MAX_BYTES: usize = MAX_ZONES * ZONE_BYTES;

#[derive(Default, Serialize, Deserialize)]
pub struct HostFiles {
    /// Each file is kept under the path of its raw form.
    images: BTreeMap<PathBuf, Image>,
    /// The plots and the punched cards wait here for the end of the job.
    products: Vec<(PathBuf, String)>,
}

#[derive(Default, Serialize, Deserialize)]
struct Image {
    bytes: Vec<u8>,
    is_written: bool,
}

impl HostFiles {
    /// The path of the guest's file `name`, unless it would lead out of `folder`.
    pub(super) fn locate(site: &Site, folder: &Path, name: Word) -> Option<PathBuf> {
        let name = name
            .bytes()
            .map(koi7::decode)
            .iter()
            .collect::<String>()
            .trim_end()
            .to_ascii_lowercase();
        if name.is_empty()
            || name.contains(|character: char| character.is_control() || "/\\:".contains(character))
        {
            return None;
        }
        let folder = site.real(folder);
        let path = folder.join(name + ".bin");
        let stays_inside = |form: PathBuf| {
            site.file_system.resolve(&form).is_ok_and(|target| target.starts_with(&folder))
        };
        forms(&path).all(stays_inside).then_some(path)
    }

    pub(super) fn reattach(&mut self, site: &Site) -> io::Result<()> {
        let images = std::mem::take(&mut self.images).into_iter();
        self.images = images
            .map(|(path, image)| Ok((site.readmit(&path, "bin")?, image)))
            .collect::<io::Result<_>>()?;
        for (path, _) in &mut self.products {
            *path = site.readmit(path, "svg")?;
        }
        Ok(())
    }

    pub(super) fn exists(&self, path: &Path, site: &Site) -> bool {
        self.images.contains_key(path) || forms(path).any(|form| site.file_system.is_file(&form))
    }

    /// Reads a file in, if it exists.
    pub(super) fn open(
        &mut self,
        path: &Path,
        site: &Site,
        console: &mut Console,
    ) -> io::Result<()> {
        if !self.images.contains_key(path) {
            let read = |form: PathBuf| {
                read_form(&form, site, console).map_err(|error| in_file(&form, &error))
            };
            let bytes =
                forms(path).find(|form| site.file_system.is_file(form)).map(read).transpose()?;
            self.adopt(path, bytes.unwrap_or_default());
        }
        Ok(())
    }

    pub(super) fn adopt(&mut self, path: &Path, mut bytes: Vec<u8>) {
        bytes.resize(bytes.len().next_multiple_of(ZONE_BYTES), 0);
        self.images.insert(path.into(), Image { bytes, is_written: false });
    }

    pub(super) fn sector(&self, path: &Path, number: usize) -> Option<Sector> {
        let words = self.images.get(path)?.bytes.as_chunks().0.get(number * SECTOR_WORDS..)?;
        Some(words.first_chunk::<SECTOR_WORDS>()?.map(Word::from_bytes))
    }

    pub(super) fn write_sector(&mut self, path: &Path, number: usize, sector: &Sector) {
        let image = self.images.entry(path.into()).or_default();
        let bytes = sector.map(Word::bytes);
        let range = number * size_of_val(&bytes)..(number + 1) * size_of_val(&bytes);
        image.bytes.resize(image.bytes.len().max(range.end), 0);
        image.bytes[range].copy_from_slice(bytes.as_flattened());
        image.is_written = true;
    }

    pub fn add_products(
        &mut self,
        folder: &Path,
        files: impl IntoIterator<Item = (String, String)>,
    ) {
        self.products.extend(files.into_iter().map(|(name, text)| (folder.join(name), text)));
    }

    /// Writes out all that can be written, and gives the first error.
    pub fn commit(&mut self, site: &Site) -> io::Result<()> {
        let files = &site.file_system;
        let write = |path: &Path, bytes: &[u8]| {
            files.replace(path, bytes).map_err(|error| in_file(path, &error))
        };
        let mut results: Vec<_> =
            self.products.drain(..).map(|(path, text)| write(&path, text.as_bytes())).collect();
        for (path, image) in self.images.iter_mut().filter(|(_, image)| image.is_written) {
            image.is_written = false;
            results.push(match cosy::text_from_file(&image.bytes) {
                // An older raw form would hide the text from the next job.
                Some(text) => write(&path.with_extension("txt"), text.as_bytes())
                    .and_then(|()| if files.is_file(path) { files.remove(path) } else { Ok(()) }),
                None => write(path, &image.bytes),
            });
        }
        results.into_iter().collect()
    }
}

fn forms(path: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    EXTENSIONS.map(|extension| path.with_extension(extension)).into_iter()
}

fn read_form(path: &Path, site: &Site, console: &mut Console) -> io::Result<Vec<u8>> {
    let too_long =
        || io::Error::other(format!("the file is longer than the {MAX_ZONES} zones of a unit"));
    let bytes = read_at_most(site.file_system.as_ref(), path, MAX_BYTES)?.ok_or_else(too_long)?;
    let extension = path.extension().unwrap_or_default();
    if extension == "bin" {
        return Ok(bytes);
    }
    let text = console.decode(&bytes).map_err(io::Error::other)?;
    let (lines, mut keypunch) = ((1..).zip(text.lines()), Keypunch::for_data());
    let image = if extension == "txt" {
        cosy::file_from_cards(lines.map(|(line, text)| keypunch.card(line, text)))
    } else {
        lines
            .flat_map(|(line, text)| keypunch.line(line, text).into_iter().chain([b'\n']))
            .collect()
    };
    for warning in keypunch.into_warnings() {
        console.warn(&format!("{}: {warning}", path.display()));
    }
    Ok(image)
}
