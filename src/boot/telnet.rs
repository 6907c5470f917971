//! Serves one terminal by the telnet protocol (RFC 854), to this computer alone.

use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;
use std::time::Duration;

use super::live::Keyboard;

/// The protocol's "interpret as command", which comes before each of the others.
const IAC: u8 = 255;
const DO: u8 = 253;
const WILL: u8 = 251;
const BEGIN_OPTION: u8 = 250;
const END_OPTION: u8 = 240;
const BINARY: u8 = 0;
const ECHO: u8 = 1;
const NO_GO_AHEAD: u8 = 3;
/// This makes a client send each key at once, with all eight bits, and leave the echo to the guest.
const GREETING: [u8; 12] =
    [IAC, WILL, ECHO, IAC, WILL, NO_GO_AHEAD, IAC, WILL, BINARY, IAC, DO, BINARY];

/// This much of what is printed while nobody is connected is shown to the next client.
const MAX_BACKLOG: usize = 4096;
/// A client that takes nothing for this long is dropped, so that it cannot stop the machine.
const PATIENCE: Duration = Duration::from_secs(2);

/// A terminal that one client at a time can connect to. What is written to it is shown there.
/// The port is closed when it is dropped.
pub struct Telnet {
    address: SocketAddr,
    line: Arc<Mutex<Line>>,
}

#[derive(Default)]
struct Line {
    client: Option<TcpStream>,
    /// Counts the clients, so that one that has been dropped cannot disconnect the next.
    connections: u64,
    backlog: VecDeque<u8>,
    is_closed: bool,
}

/// What the last bytes from a client have begun.
#[derive(Clone, Copy, Default)]
enum Reading {
    #[default]
    Keys,
    /// A client sends a zero or a line feed after a return, and neither is a key.
    AfterReturn,
    Command,
    OptionNumber,
    OptionText,
    CommandInOptionText,
}

impl Telnet {
    /// Listens on `port` of the loopback interface, or on any free one if it is 0. What a client
    /// types is pressed on `keyboard`.
    pub fn listen(port: u16, keyboard: Keyboard) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        let (address, line) = (listener.local_addr()?, Arc::<Mutex<Line>>::default());
        let shared = line.clone();
        thread::Builder::new().spawn(move || {
            for client in listener.incoming().take_while(|_| !lock(&shared).is_closed) {
                // A client that fails has only itself to lose. The pause is for a host that is out
                // of descriptors, and would fail again at once.
                if client.and_then(|client| admit(client, &shared, &keyboard)).is_err() {
                    thread::sleep(Duration::from_millis(50));
                }
            }
        })?;
        Ok(Self { address, line })
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.address
    }
}

fn admit(mut client: TcpStream, shared: &Arc<Mutex<Line>>, keyboard: &Keyboard) -> io::Result<()> {
    client.set_write_timeout(Some(PATIENCE))?;
    client.set_nodelay(true)?;
    let mut line = lock(shared);
    if line.client.is_some() {
        return client.write_all(b"This terminal is in use.\r\n");
    }
    client.write_all(&[&GREETING[..], &escape(line.backlog.make_contiguous())].concat())?;
    line.connections += 1;
    let (mut reader, connection) = (client.try_clone()?, line.connections);
    let (shared, keyboard) = (shared.clone(), keyboard.clone());
    thread::Builder::new().spawn(move || {
        let (mut buffer, mut reading) = ([0; 1024], Reading::default());
        while let Ok(count @ 1..) = reader.read(&mut buffer) {
            keyboard.press(&reading.keys_in(&buffer[..count]));
        }
        let mut line = lock(&shared);
        if line.connections == connection {
            line.disconnect();
        }
    })?;
    line.backlog.clear();
    line.client = Some(client);
    Ok(())
}

impl Write for Telnet {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut line = lock(&self.line);
        if line.client.as_mut().is_none_or(|client| client.write_all(&escape(bytes)).is_err()) {
            line.disconnect();
            line.backlog.extend(bytes);
            let excess = line.backlog.len().saturating_sub(MAX_BACKLOG);
            line.backlog.drain(..excess);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Telnet {
    fn drop(&mut self) {
        let mut line = lock(&self.line);
        line.disconnect();
        line.is_closed = true;
        drop(line);
        // Only a connection wakes the listening thread, which then ends.
        _ = TcpStream::connect_timeout(&self.address, PATIENCE);
    }
}

impl Line {
    fn disconnect(&mut self) {
        // A connection that is already broken needs no shutting down.
        _ = self.client.take().map(|client| client.shutdown(Shutdown::Both));
    }
}

impl Reading {
    /// Picks the keys out of what a client has sent. Its commands are passed over.
    fn keys_in(&mut self, bytes: &[u8]) -> Vec<u8> {
        let key = |&byte: &u8| {
            let is_key;
            (*self, is_key) = match (*self, byte) {
                (Self::AfterReturn, 0 | b'\n') => (Self::Keys, false),
                (Self::Keys | Self::AfterReturn, IAC) => (Self::Command, false),
                (Self::Keys | Self::AfterReturn, b'\r') => (Self::AfterReturn, true),
                (Self::Keys | Self::AfterReturn, _) | (Self::Command, IAC) => (Self::Keys, true),
                (Self::Command, WILL..) => (Self::OptionNumber, false),
                (Self::Command, BEGIN_OPTION) => (Self::OptionText, false),
                (Self::Command | Self::OptionNumber, _) => (Self::Keys, false),
                (Self::OptionText, IAC) => (Self::CommandInOptionText, false),
                (Self::CommandInOptionText, END_OPTION) => (Self::Keys, false),
                (Self::OptionText | Self::CommandInOptionText, _) => (Self::OptionText, false),
            };
            is_key.then_some(byte)
        };
        bytes.iter().filter_map(key).collect()
    }
}

/// Doubles each byte that would be taken for the start of a command.
fn escape(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().flat_map(|&byte| std::iter::repeat_n(byte, 1 + usize::from(byte == IAC))).collect()
}

fn lock(line: &Mutex<Line>) -> MutexGuard<'_, Line> {
    line.lock().expect("nothing panics while it holds the lock")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commands_are_passed_over_however_they_are_split() {
        let sent = b"a\xff\xfd\x01b\r\0\xff\xfa\x18\xff\xffx\xff\xf0\xff\xffc\r\n\n\xff\xf1";
        for split in 0..sent.len() {
            let mut reading = Reading::default();
            let keys = [reading.keys_in(&sent[..split]), reading.keys_in(&sent[split..])];
            assert_eq!(keys.concat(), b"ab\r\xffc\r\n");
        }
    }
}
