//! A solver's process, behind a watchdog.
//!
//! rsmt2 starts the process, carries the text and reaps it. Its reply parser is not used: that
//! blocks on silence, panics on text that is not ASCII, and takes whatever starts with `unsat`
//! for a proof.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use rsmt2::SmtConf;

const SHELL: &str = "/bin/sh";
/// Gives the solver a process group of its own, so that its children can be ended with it.
const SETSID: [&str; 2] = ["/usr/bin/setsid", "/bin/setsid"];
/// Tells the process id and becomes the solver, without the stderr that rsmt2 never reads.
const LAUNCHER: &str = r#"echo $$; exec "$0" "$@" 2>/dev/null"#;
/// Blocks on that unread stderr until the host is gone, however it died, and then ends the group.
const GUARD: &str = "(trap '' PIPE; while printf '%4096s' '' >&2; do :; done; \
                     kill -s KILL -- -$$) </dev/null >/dev/null &";
/// How long to wait for a killed process to be reaped.
const REAPING_TIME: Duration = Duration::from_secs(1);

/// Why a request got no proper reply.
pub(super) enum Fault {
    Silent,
    Died,
    CannotStart(String),
    Unexpected(String),
}

/// What a reply may look like. Anything else is refused without waiting for its end.
#[derive(Clone, Copy)]
pub(super) enum Shape {
    Verdict,
    List,
}

impl Shape {
    fn admits(self, reply: &str) -> bool {
        match self {
            Self::Verdict => matches!(reply.trim(), "sat" | "unsat" | "unknown"),
            Self::List => reply.starts_with('(') && !reply.starts_with("(error"),
        }
    }

    fn most_bytes(self) -> u64 {
        match self {
            Self::Verdict => 1 << 16,
            Self::List => 1 << 26,
        }
    }
}

type Pipes = BufReader<rsmt2::Solver<()>>;

pub(super) struct Process {
    /// What `kill` takes: the process id, negated for a group.
    target: Option<String>,
    requests: Option<Sender<(String, Shape)>>,
    replies: Receiver<Result<String, Fault>>,
}

impl Process {
    pub(super) fn start(program: &Path, arguments: Vec<String>) -> Result<Self, Fault> {
        let (mut pipes, target) = launch(program, arguments).map_err(Fault::CannotStart)?;
        let (requests, inbox) = mpsc::channel();
        let (outbox, replies) = mpsc::channel();
        let serve = move || {
            for (serial, (text, shape)) in inbox.into_iter().enumerate() {
                let _ = outbox.send(exchange(&mut pipes, text, shape, serial));
            }
            // Reaped only now, after the kill, so that its id cannot have gone to another process.
            drop(pipes);
        };
        let thread = std::thread::Builder::new()
            .name("solver pipes".into())
            .spawn(serve);
        thread.map_err(|error| Fault::CannotStart(error.to_string()))?;
        Ok(Self {
            target,
            requests: Some(requests),
            replies,
        })
    }

    /// Sends commands and returns all that they print. After a fault the process must be dropped.
    pub(super) fn ask(&self, text: String, shape: Shape, clock: Clock) -> Result<String, Fault> {
        let requests = self.requests.as_ref().ok_or(Fault::Died)?;
        requests.send((text, shape)).map_err(|_| Fault::Died)?;
        match self.replies.recv_timeout(clock.left()) {
            Ok(reply) => reply,
            Err(RecvTimeoutError::Timeout) => Err(Fault::Silent),
            Err(RecvTimeoutError::Disconnected) => Err(Fault::Died),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if let Some(target) = &self.target {
            let mut kill = Command::new(SHELL);
            kill.args(["-c", r#"kill -s KILL -- "$0""#, target]);
            let _ = kill.stdin(Stdio::null()).stderr(Stdio::null()).status();
        }
        self.requests = None;
        while self.replies.recv_timeout(REAPING_TIME).is_ok() {}
    }
}

/// The time that one query may take, over all its requests.
#[derive(Clone, Copy)]
pub(super) struct Clock {
    started: Instant,
    allowed: Duration,
}

impl Clock {
    pub(super) fn start(allowed: Duration) -> Self {
        let started = Instant::now();
        Self { started, allowed }
    }

    fn left(self) -> Duration {
        self.allowed.saturating_sub(self.started.elapsed())
    }
}

fn launch(program: &Path, arguments: Vec<String>) -> Result<(Pipes, Option<String>), String> {
    let program = program.to_str().ok_or("its path is not Unicode")?;
    let has_shell = cfg!(unix) && Path::new(SHELL).exists();
    let setsid = SETSID.into_iter().find(|path| Path::new(path).exists());
    let guarded_launcher = format!("{GUARD} {LAUNCHER}");
    let (words, group_sign) = match (has_shell, setsid) {
        (true, Some(setsid)) => (vec![setsid, SHELL, "-c", &guarded_launcher, program], "-"),
        (true, None) => (vec![SHELL, "-c", LAUNCHER, program], ""),
        (false, _) => (vec![program], ""),
    };
    // The one style for which rsmt2 adds no flags and sends no commands.
    let mut configuration = SmtConf::yices_2(words[0]);
    for word in words[1..]
        .iter()
        .map(|word| word.to_string())
        .chain(arguments)
    {
        configuration.option(word);
    }
    let solver = rsmt2::Solver::new(configuration, ()).map_err(|error| error.to_string())?;
    let mut pipes = BufReader::new(solver);
    if !has_shell {
        return Ok((pipes, None));
    }
    let mut line = String::new();
    pipes
        .read_line(&mut line)
        .map_err(|error| error.to_string())?;
    let id = line.trim().parse::<u32>().ok().filter(|id| *id > 1);
    let id = id.ok_or("the shell did not start it")?;
    Ok((pipes, Some(format!("{group_sign}{id}"))))
}

/// A numbered echo ends each reply, so that a late answer is never taken for the next query's.
fn exchange(pipes: &mut Pipes, text: String, shape: Shape, serial: usize) -> Result<String, Fault> {
    let marker = format!("end-of-reply-{serial}");
    let solver = pipes.get_mut();
    // If this fails, what the solver said before it died is still worth reading.
    let sent = writeln!(solver, "{text}(echo \"{marker}\")").and_then(|()| solver.flush());
    let mut input = pipes.take(shape.most_bytes());
    let (mut reply, mut bytes) = (String::new(), Vec::new());
    loop {
        bytes.clear();
        if input.read_until(b'\n', &mut bytes).unwrap_or(0) == 0 {
            let is_endless = input.limit() == 0;
            return Err(if is_endless {
                Fault::Unexpected(reply)
            } else {
                Fault::Died
            });
        }
        match String::from_utf8_lossy(&bytes).trim() {
            "" | "success" => continue,
            line if line.starts_with(';') => continue,
            line if line.trim_matches('"') == marker && !reply.is_empty() => {
                return sent
                    .map(|()| reply.trim().to_owned())
                    .map_err(|_| Fault::Died);
            }
            line => reply.extend([line, " "]),
        }
        if !shape.admits(&reply) {
            return Err(Fault::Unexpected(reply));
        }
    }
}
