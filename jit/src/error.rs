//! Why translation is impossible. The guest then goes on in the interpreter.

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("Cranelift does not support this host: {0}")]
    Host(String),
    #[error("Cranelift refused a region: {0}")]
    Compile(String),
    #[error("no executable memory: {0}")]
    Memory(String),
}
