//! Whole runs of a release build. Both sides of each ratio are measured in turns, so that a busy
//! machine slows them alike.

mod editor;
mod programs;

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use crate::shell::{self, cargo, target};
use crate::tools;

/// The sides are run this often, or until together they have had [`TIME_PER_MEASUREMENT`].
const ROUNDS: usize = 21;
const TIME_PER_MEASUREMENT: Duration = Duration::from_secs(8);

type Measurement = fn(&Bench) -> Result<()>;

const MEASUREMENTS: [(&str, Measurement); 10] = [
    ("start-up", Bench::start_up),
    ("paper", Bench::paper),
    ("solvers", Bench::beside_z3),
    ("textbook", Bench::textbook),
    ("functions", Bench::functions),
    ("sequential-branches", Bench::sequential_branches),
    ("else-if-branches", Bench::chained_branches),
    ("nested-loops", Bench::nested_loops),
    ("memory", Bench::memory),
    ("editor", Bench::editor),
];

/// Prints a Markdown table of the measurements whose names contain `filter`.
pub(crate) fn run(paper: Option<&Path>, filter: Option<&str>) -> Result<()> {
    let wanted = |name: &str| name.contains(filter.unwrap_or_default());
    let names = MEASUREMENTS.map(|(name, _)| name);
    ensure!(
        names.into_iter().any(wanted),
        "no such measurement; there are {}",
        names.join(", ")
    );
    shell::run(&mut cargo("build --release --package ranger-cli"))?;
    let bench = Bench {
        target: target()?,
        path: tools::path_with_solvers()?,
        paper: paper.map(Path::to_owned),
    };
    println!("{} cores\n", std::thread::available_parallelism()?);
    println!("| Measurement | Result | Target | Met |\n|---|---|---|---|");
    let mut failures = 0;
    for (name, measure) in MEASUREMENTS {
        if wanted(name)
            && let Err(error) = measure(&bench)
        {
            eprintln!("error: {name}: {error:#}");
            failures += 1;
        }
    }
    ensure!(failures == 0, "{failures} measurements could not be made");
    Ok(())
}

struct Bench {
    target: PathBuf,
    path: OsString,
    paper: Option<PathBuf>,
}

impl Bench {
    fn start_up(&self) -> Result<()> {
        let program = self.write("small.lic", &programs::routines(1))?;
        let [time] = in_turns([&|| self.prove(&program, "auto")])?;
        println!("| One small program | {time:.1?} | | |");
        Ok(())
    }

    fn paper(&self) -> Result<()> {
        let Some(folder) = &self.paper else {
            eprintln!("note: give --paper FOLDER to time the paper's programs");
            return Ok(());
        };
        let entries = fs::read_dir(folder).with_context(|| folder.display().to_string())?;
        let mut programs: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
        let hidden = |path: &Path| {
            path.file_name()
                .is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
        };
        programs.retain(|path| path.is_dir() && !hidden(path));
        ensure!(
            !programs.is_empty(),
            "{} holds no folders",
            folder.display()
        );
        let query = self.write("trivial.smt2", "(check-sat)\n")?;
        let check_all = |solver| {
            programs.iter().try_for_each(|program| {
                let output = self.check(program, solver).output()?;
                expect(matches!(output.status.code(), Some(0 | 1)), &output)
            })
        };
        let start_z3 = |_| {
            let mut z3 = Command::new("z3");
            let output = z3.arg(&query).env("PATH", &self.path).output()?;
            expect(output.status.success(), &output)
        };
        let [ours, with_z3, trivial] =
            in_turns([&|| check_all("auto"), &|| check_all("z3"), &|| {
                programs.iter().try_for_each(start_z3)
            }])?;
        let what = format!("The paper's {} programs", programs.len());
        at_most(
            &format!("{what} / as many trivial runs of z3"),
            ours,
            trivial,
            0.5,
        );
        println!("| {what} with `--solver z3` | {with_z3:.1?} | | |");
        Ok(())
    }

    fn beside_z3(&self) -> Result<()> {
        let text = programs::routines(5_000);
        let program = self.write("routines-5000.lic", &text)?;
        let prove = |solver| self.prove(&program, solver);
        let [builtin, z3] = in_turns([&|| prove("builtin"), &|| prove("z3")])?;
        at_most("5,000 lines: `builtin` / `z3`", builtin, z3, 0.2);
        let speed = text.lines().count() as f64 / builtin.as_secs_f64();
        let result = format!("{speed:.0}");
        row("Lines a second", &result, "50000", speed >= 50_000.0);
        Ok(())
    }

    /// Harder than the generated routines: many need the later levels of guessing, or products.
    fn textbook(&self) -> Result<()> {
        let folder = self.target.join("bench/textbook");
        fs::create_dir_all(&folder)?;
        let mut lines = 0;
        for entry in fs::read_dir(shell::root().join("tests/programs/textbook"))? {
            let entry = entry?;
            let text = fs::read_to_string(entry.path())?;
            let package = format!("package p{lines};\n");
            lines += text.lines().count();
            fs::write(folder.join(entry.file_name()), package + &text)?;
        }
        let [time] = in_turns([&|| self.prove(&folder, "builtin")])?;
        let speed = lines as f64 / time.as_secs_f64();
        let what = format!("Lines a second, over the {lines} of the textbook programs");
        row(&what, &format!("{speed:.0}"), "50000", speed >= 50_000.0);
        Ok(())
    }

    fn functions(&self) -> Result<()> {
        let sizes = [2_000, 20_000];
        self.scaling("lines of functions", programs::routines, sizes, 12.0)
    }

    fn sequential_branches(&self) -> Result<()> {
        let generate = programs::sequential_branches;
        self.scaling("branches in a row", generate, [100, 1_000], 30.0)
    }

    fn chained_branches(&self) -> Result<()> {
        let generate = programs::chained_branches;
        self.scaling("else-if branches", generate, [100, 1_000], 30.0)
    }

    fn nested_loops(&self) -> Result<()> {
        self.scaling("nested loops", programs::nested_loops, [2, 20], 100.0)
    }

    fn scaling(
        &self,
        what: &str,
        generate: fn(usize) -> String,
        [few, many]: [usize; 2],
        limit: f64,
    ) -> Result<()> {
        let name = what.replace(' ', "-");
        let small = self.write(&format!("{name}-{few}.lic"), &generate(few))?;
        let large = self.write(&format!("{name}-{many}.lic"), &generate(many))?;
        let prove = |program| self.prove(program, "builtin");
        let [small, large] = in_turns([&|| prove(&small), &|| prove(&large)])?;
        at_most(&format!("{many} / {few} {what}"), large, small, limit);
        Ok(())
    }

    fn memory(&self) -> Result<()> {
        let program = self.write("routines-100000.lic", &programs::routines(100_000))?;
        let output = self.check(&program, "builtin").arg("--stats").output()?;
        expect(output.status.success(), &output)?;
        let statistics = String::from_utf8_lossy(&output.stderr);
        let mut lines = statistics.lines();
        let peak = lines.find_map(|line| line.strip_prefix("peak memory")?.strip_suffix("MB"));
        let peak = peak.context("this system does not report peak memory")?;
        let peak: f64 = peak.trim().parse()?;
        let result = format!("{peak} MB");
        row(
            "Peak memory for 100,000 lines",
            &result,
            "at most 500 MB",
            peak <= 500.0,
        );
        Ok(())
    }

    fn editor(&self) -> Result<()> {
        let text = programs::routines(10_000);
        let program = self.write("routines-10000.lic", &text)?;
        let [full] = in_turns([&|| self.prove(&program, "auto")])?;
        let edit = editor::time_edit(self.rangerc(), &text)?;
        at_most(
            "10,000 lines: an edit in the editor / a full check",
            edit,
            full,
            0.2,
        );
        Ok(())
    }

    fn write(&self, name: &str, text: &str) -> Result<PathBuf> {
        let folder = self.target.join("bench");
        fs::create_dir_all(&folder)?;
        fs::write(folder.join(name), text)?;
        Ok(folder.join(name))
    }

    fn rangerc(&self) -> Command {
        let mut command = Command::new(self.target.join("release/rangerc"));
        command.env("PATH", &self.path);
        command
    }

    fn check(&self, program: &Path, solver: &str) -> Command {
        let mut command = self.rangerc();
        command.args(["check", "--format", "short", "--solver", solver]);
        command.arg(program);
        command
    }

    /// A time counts only if the program was proved.
    fn prove(&self, program: &Path, solver: &str) -> Result<()> {
        let output = self.check(program, solver).output()?;
        expect(output.status.success(), &output)
    }
}

fn expect(as_expected: bool, output: &Output) -> Result<()> {
    let start = |bytes: &[u8]| String::from_utf8_lossy(&bytes[..bytes.len().min(500)]).into_owned();
    let (stdout, stderr) = (start(&output.stdout), start(&output.stderr));
    ensure!(as_expected, "{}\n{stdout}{stderr}", output.status);
    Ok(())
}

/// The median time of each side.
fn in_turns<const N: usize>(sides: [&dyn Fn() -> Result<()>; N]) -> Result<[Duration; N]> {
    let mut times = [const { Vec::new() }; N];
    let began = Instant::now();
    for _ in 0..ROUNDS {
        for (side, times) in sides.iter().zip(&mut times) {
            let start = Instant::now();
            side()?;
            times.push(start.elapsed());
        }
        if began.elapsed() > TIME_PER_MEASUREMENT {
            break;
        }
    }
    Ok(times.map(median))
}

fn median(mut times: Vec<Duration>) -> Duration {
    times.sort();
    times[times.len() / 2]
}

fn at_most(what: &str, time: Duration, base: Duration, limit: f64) {
    let ratio = time.div_duration_f64(base);
    let result = format!("{time:.1?} / {base:.1?} = {ratio:.2}");
    row(what, &result, &format!("at most {limit}"), ratio <= limit);
}

fn row(what: &str, result: &str, target: &str, met: bool) {
    let met = if met { "yes" } else { "no" };
    println!("| {what} | {result} | {target} | {met} |");
}
