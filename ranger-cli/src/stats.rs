//! `--stats`: where the time went.

use std::fmt::Write;
use std::time::{Duration, Instant};

use ranger_check::Statistics;

/// The phase that the checker's own phases are part of.
pub(crate) const CHECKING: &str = "checking";

/// Measures consecutive phases by the clock on the wall.
pub(crate) struct Stopwatch {
    last_lap: Instant,
    phases: Vec<(&'static str, Duration)>,
}

impl Stopwatch {
    pub(crate) fn start() -> Self {
        Self {
            last_lap: Instant::now(),
            phases: Vec::new(),
        }
    }

    /// Ends the phase of this name.
    pub(crate) fn lap(&mut self, phase: &'static str) {
        let start = std::mem::replace(&mut self.last_lap, Instant::now());
        self.phases.push((phase, self.last_lap - start));
    }

    pub(crate) fn table(&self, checker: &Statistics) -> String {
        let mut table = String::from("phase (indented: summed over threads)\n");
        let mut row = |name: &str, time: Duration| {
            let _ = writeln!(table, "{name:<26}{:>12}", milliseconds(time));
        };
        for &(phase, time) in &self.phases {
            row(phase, time);
            for (part, time) in checker.phases.iter().filter(|_| phase == CHECKING) {
                row(&format!("  {part}"), *time);
            }
        }
        row("total", self.phases.iter().map(|(_, time)| *time).sum());
        if let Some(megabytes) = peak_megabytes() {
            let _ = writeln!(table, "{:<26}{megabytes:>9.1} MB", "peak memory");
        }
        let _ = writeln!(
            table,
            "\n{:<26}{:>12}{:>10}{:>10}",
            "back end", "time", "queries", "unknown"
        );
        for backend in &checker.backends {
            let (name, time) = (&backend.name, milliseconds(backend.time));
            let _ = writeln!(
                table,
                "{name:<26}{time:>12}{:>10}{:>10}",
                backend.queries, backend.unknown
            );
        }
        table
    }
}

fn milliseconds(time: Duration) -> String {
    format!("{:.2} ms", time.as_secs_f64() * 1e3)
}

/// The most memory that this process has held, where the system tells.
fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let peak = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?;
    let kibibytes: f64 = peak.trim_end_matches("kB").trim().parse().ok()?;
    Some(kibibytes * 1024.0 / 1e6)
}
