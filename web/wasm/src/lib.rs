//! The compilers and the interpreter, as a WebAssembly module that imports nothing.
//!
//! The page and the module take turns with one mailbox. The page asks for [`room`], writes a
//! request there and calls [`serve`]. It then reads the reply, whose place [`reply_start`] and
//! [`reply_length`] give. A request is a line of JSON, which the bytes of a file may follow. A reply
//! is JSON, or the message of a panic if the call has trapped.
//!
//! `web/page/protocol.ts` has the same requests and replies for the page.

#![allow(unsafe_code, reason = "an exported name counts as unsafe, and nothing else here is")]

mod listing;
mod program;
mod requests;
mod run;
mod shelf;
mod view;

use std::cell::RefCell;
use std::panic;

use self::requests::Playground;

thread_local! {
    static MAILBOX: RefCell<Vec<u8>> = RefCell::default();
    static PLAYGROUND: RefCell<Playground> = RefCell::default();
}

/// Makes room for a request of `length` bytes, and tells where it is.
#[unsafe(no_mangle)]
pub extern "C" fn room(length: usize) -> *mut u8 {
    MAILBOX.set(vec![0; length]);
    MAILBOX.with_borrow_mut(Vec::as_mut_ptr)
}

/// Replaces the request in the mailbox by its reply.
#[unsafe(no_mangle)]
pub extern "C" fn serve() {
    panic::set_hook(Box::new(|panic| MAILBOX.set(panic.to_string().into())));
    let request = MAILBOX.take();
    let reply = PLAYGROUND.with_borrow_mut(|playground| playground.serve(&request));
    MAILBOX.set(reply.to_string().into());
}

/// Where the reply starts.
#[unsafe(no_mangle)]
pub extern "C" fn reply_start() -> *const u8 {
    MAILBOX.with_borrow(Vec::as_ptr)
}

/// How many bytes the reply has.
#[unsafe(no_mangle)]
pub extern "C" fn reply_length() -> usize {
    MAILBOX.with_borrow(Vec::len)
}
