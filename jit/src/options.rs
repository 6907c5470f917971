//! The settings of the translating engine. None of them changes what a guest computes.

/// When and how to translate.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    /// How often a place is reached before it is translated. With 0 nothing is left to the
    /// interpreter that can be translated, whether it has run before or not.
    pub threshold: u16,
    /// Translate on a second thread, while the guest goes on.
    pub background: bool,
    /// The most guest instructions in one region.
    pub region_size: usize,
    /// The size of the code cache in bytes. When it is full it is emptied.
    pub cache_bytes: usize,
    /// Take a called routine and the place that it returns to into the caller's region.
    pub inline_calls: bool,
    /// Run Cranelift's optimiser.
    pub optimise: bool,
    /// Run Cranelift's verifier.
    pub verify: bool,
    /// Test the instruction limit before every instruction. Otherwise it is tested once a loop,
    /// and the interpreter takes the last few instructions before a limit.
    pub stop_anywhere: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            threshold: 1000,
            background: true,
            region_size: 256,
            cache_bytes: 32 << 20,
            inline_calls: true,
            optimise: true,
            verify: false,
            stop_anywhere: false,
        }
    }
}

impl Options {
    /// Translates everything when it is first reached: slow, but it leaves no code untried.
    pub fn forced() -> Self {
        Self { threshold: 0, background: false, region_size: 48, verify: true, ..Self::default() }
    }

    /// Translates each instruction on its own.
    pub fn single_step() -> Self {
        Self { region_size: 1, ..Self::forced() }
    }
}
