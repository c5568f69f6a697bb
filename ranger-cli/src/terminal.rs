//! Writing to a terminal or a pipe: harmless text, colour, progress and readers that leave.

use std::borrow::Cow;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use anstream::stream::RawStream;
use anstream::{AutoStream, ColorChoice};
use anyhow::{Context, Result};
use ranger_check::Progress;

/// A check that is over sooner than this shows no progress.
const QUIET_TIME: Duration = Duration::from_millis(500);
const REDRAW_TIME: Duration = Duration::from_millis(100);
const CLEAR_LINE: &str = "\r\x1b[K";

/// Whether a character could drive a terminal, break a line or reorder the text around it.
pub(crate) fn is_harmful(character: char) -> bool {
    let directs_text = matches!(
        character,
        '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
    );
    directs_text || character.is_control() && character != '\t'
}

/// The text with each harmful character written as an escape, such as `\u{1b}`.
pub(crate) fn harmless(text: &str) -> Cow<'_, str> {
    if !text.contains(is_harmful) {
        return text.into();
    }
    let mut shown = String::with_capacity(text.len() + 8);
    for character in text.chars() {
        if is_harmful(character) {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown.into()
}

/// Writes a message to standard error. If that is closed, there is nobody left to tell.
pub(crate) fn tell(message: &str) {
    let lines: Vec<_> = message.lines().map(harmless).collect();
    let _ = writeln!(io::stderr(), "{}", lines.join("\n"));
}

/// Whether a stream gets colour, by `--color`, the terminal and `NO_COLOR`.
pub(crate) fn wants_colour(stream: &impl RawStream) -> bool {
    AutoStream::choice(stream) != ColorChoice::Never
}

/// Writes rendered diagnostics to standard error, where standard output has another use.
pub(crate) fn print_aside(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
    let mut out = BufWriter::new(AutoStream::always(io::stderr().lock()));
    let _ = write(&mut out).and_then(|()| out.flush());
}

/// Writes to standard output.
pub(crate) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    // Styles are left out at their source, so the stream only has to adapt them to old consoles.
    let mut out = BufWriter::new(AutoStream::always(io::stdout().lock()));
    forgive_closed_pipe(write(&mut out).and_then(|()| out.flush()))
}

/// The result of a write, which is no error if the reader has left, as `head` does.
pub(crate) fn forgive_closed_pipe(written: io::Result<()>) -> Result<()> {
    match written {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write the output"),
    }
}

/// Runs `work`, and shows on a terminal how many of `total` functions it has checked.
pub(crate) fn with_progress<T>(progress: &Progress, total: usize, work: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() || std::env::var_os("TERM").is_some_and(|term| term == "dumb") {
        return work();
    }
    let (running, finished) = mpsc::channel::<()>();
    let draw = move || {
        let mut wait = QUIET_TIME;
        while finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
            let done = progress.functions_checked();
            let _ = write!(
                io::stderr(),
                "{CLEAR_LINE}Checking: {done} of {total} functions"
            );
            wait = REDRAW_TIME;
        }
        if wait == REDRAW_TIME {
            let _ = write!(io::stderr(), "{CLEAR_LINE}");
        }
    };
    thread::scope(|scope| {
        let _running = running;
        let _ = thread::Builder::new().spawn_scoped(scope, draw);
        work()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn controls_and_direction_marks_become_escapes() {
        let shown = harmless("\x1b[2J\u{9b}\u{202e}\n\tcaf\u{e9}");
        assert_eq!(shown, "\\u{1b}[2J\\u{9b}\\u{202e}\\n\tcaf\u{e9}");
    }
}
