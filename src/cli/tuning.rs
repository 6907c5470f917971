//! The options that tune the translator.

use bezam::{CacheFolder, JitOptions, Optimisation};
use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::cache::Caching;

#[derive(Args)]
#[command(next_help_heading = "Translator")]
pub struct Tuning {
    #[command(flatten)]
    caching: Caching,

    /// Translate a place once it has been reached N times
    #[arg(long, value_name = "N")]
    threshold: Option<u16>,

    /// Interpret the first N instructions without looking for hot places, if there is no cache
    #[arg(long, value_name = "N")]
    warm_up: Option<u64>,

    /// Put at most N instructions into a region
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=2000))]
    region_size: Option<u16>,

    /// Drop the translations of a whole block of N words when one of them changes. For experiments
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    page_words: Option<u16>,

    /// Switch optimisations off
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', value_parser = optimisation())]
    without: Vec<Optimisation>,
}

impl Tuning {
    /// Changes `options` as the command line says, and gives them the user's cache.
    pub fn apply(&self, options: JitOptions) -> JitOptions {
        self.apply_with(self.caching.folder(), options)
    }

    /// The same with another cache, or none.
    pub fn apply_with(&self, cache: Option<CacheFolder>, mut options: JitOptions) -> JitOptions {
        options.cache = cache;
        options.threshold = self.threshold.unwrap_or(options.threshold);
        options.warm_up = self.warm_up.unwrap_or(options.warm_up);
        options.region_size = self.region_size.map_or(options.region_size, usize::from);
        options.page_words = self.page_words.map_or(options.page_words, usize::from);
        self.without
            .iter()
            .fold(options, |options, &optimisation| options.with(optimisation, false))
    }
}

fn optimisation() -> impl TypedValueParser<Value = Optimisation> {
    let values = Optimisation::ALL.iter().map(|known| {
        PossibleValue::new(known.name()).help(known.description()).hide(!known.has_effect())
    });
    PossibleValuesParser::new(values).try_map(|name| name.parse::<Optimisation>())
}
