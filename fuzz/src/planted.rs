//! Mistakes that could have been made, for proving that the targets would find them.

use std::collections::BTreeMap;

use serde::Deserialize;

/// One entry of `planted-faults.toml`.
#[derive(Deserialize)]
pub struct PlantedFault {
    /// What goes wrong.
    pub name: String,
    /// The source that is changed, from the root of the workspace.
    pub file: String,
    /// The fuzz target that must catch it.
    pub target: String,
    /// The mnemonic whose proof must fail, if the proofs cover the place.
    pub proof: Option<String>,
    sound: String,
    faulty: String,
}

impl PlantedFault {
    /// All of them.
    pub fn all() -> Vec<Self> {
        let tables: BTreeMap<String, Vec<Self>> =
            toml::from_str(include_str!("../planted-faults.toml"))
                .expect("the list is well formed");
        tables.into_values().flatten().collect()
    }

    /// The text of the file with the fault in it, if there is just one place for that.
    pub fn plant(&self, text: &str) -> Option<String> {
        (text.matches(&self.sound).count() == 1).then(|| text.replace(&self.sound, &self.faulty))
    }
}
