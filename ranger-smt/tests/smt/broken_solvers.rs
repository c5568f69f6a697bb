//! Fake solvers that misbehave. None may prove anything or leave a process behind.

use std::time::Duration;

use ranger_smt::{Answer, Backend, Unknown};

use crate::support::Reader;

/// A script that answers the greeting and echoes properly, and does `$1` for each later query.
const AFTER_GREETING: &str = r#"
while read -r line; do
  case "$line" in
    "(check-sat)") if [ -n "$greeted" ]; then eval "$1"; else greeted=1; echo sat; fi ;;
    "(get-value"*) echo "((t4 0))" ;;
    "(echo"*) line=${line#* }; echo "${line%)}" ;;
  esac
done"#;

struct Outcome {
    answers: Vec<Answer>,
    /// The ids that the script wrote to `$0`: its own at each start, and those of its children.
    processes: Vec<String>,
}

/// Asks a satisfiable query four times.
fn run(script: &str, action: &str, deadline: Duration) -> Outcome {
    let log = tempfile::NamedTempFile::new().unwrap();
    let script = format!("echo $$ >>\"$0\"; {script}");
    let backend = Backend::command(
        "/bin/sh",
        ["-c", &script, log.path().to_str().unwrap(), action],
    );
    let mut solver = backend.with_deadline(deadline).start();
    let mut reader = Reader::default();
    let assertion = reader.read("x > 0");
    solver.assert(&reader.terms, assertion);
    let answers = (0..4).map(|_| solver.check(&reader.terms, &[])).collect();
    drop(solver);
    let processes = std::fs::read_to_string(log.path()).unwrap();
    let processes: Vec<_> = processes.lines().map(str::to_owned).collect();
    for process in &processes {
        assert!(ends(process), "process {process} of `{script}` is left");
    }
    Outcome { answers, processes }
}

/// A kill takes a moment, and an orphan stays a zombie until the system reaps it.
fn ends(process: &str) -> bool {
    (0..500).any(|_| {
        let status = std::fs::read_to_string(format!("/proc/{process}/stat"));
        let is_running = status.is_ok_and(|status| !status.contains(") Z"));
        if is_running {
            std::thread::sleep(Duration::from_millis(10));
        }
        !is_running
    })
}

fn assert_fails(answers: &[Answer], words: &str) {
    for answer in answers {
        let fits = |text: &str| text.contains(words) && text.is_ascii() && text.len() < 400;
        assert!(
            matches!(answer, Answer::Unknown(Unknown::Failure(text)) if fits(text)),
            "{words}: {answer:?}"
        );
    }
}

const PATIENT: Duration = Duration::from_secs(60);
const IMPATIENT: Duration = Duration::from_secs(1);

#[test]
fn a_program_that_is_no_solver_is_started_once() {
    for (script, words) in [
        ("exit 1", "stopped"),
        ("cat", "answered `(set-option"),
        ("yes unsat", "answered `unsat unsat`"),
        ("yes ''", "answered"),
        ("cat /dev/zero", "answered"),
        (r"printf '\377\303\251\033[2J\n'; cat", "answered `???[2J`"),
        (
            &AFTER_GREETING.replace("echo sat", "echo unsat"),
            "to no assertion",
        ),
    ] {
        let outcome = run(script, "echo unsat", PATIENT);
        assert_fails(&outcome.answers, words);
        assert_eq!(outcome.processes.len(), 1);
    }
}

#[test]
fn a_bad_reply_is_no_proof() {
    for (action, words) in [
        ("kill -s KILL $$", "stopped"),
        ("echo unsat; exit", "stopped"),
        ("echo unsatisfiable", "answered `unsatisfiable`"),
        (r#"echo '(error "bad")'; echo unsat"#, "(error \"bad\")"),
        (r#"echo unsat; echo '(error "late")'"#, "(error \"late\")"),
        ("echo unsat; echo sat", "answered `unsat sat`"),
        ("echo unsat; echo end-of-reply-0", "answered"),
        ("echo '((('", "answered `(((`"),
        (":", "answered"),
        ("echo sat", "values that break the query"),
    ] {
        let outcome = run(AFTER_GREETING, action, PATIENT);
        assert_fails(&outcome.answers, words);
        assert_eq!(outcome.processes.len(), 2, "{action}");
    }
}

#[test]
fn a_flood_on_stderr_blocks_nothing() {
    let outcome = run(
        AFTER_GREETING,
        "printf '%200000s' '' >&2; echo unknown",
        PATIENT,
    );
    assert_eq!(
        outcome.answers,
        vec![Answer::Unknown(Unknown::Incomplete); 4]
    );
    assert_eq!(outcome.processes.len(), 1);
}

#[test]
fn silence_is_waited_for_once_and_children_end_too() {
    let script = r#"(sleep 600 & echo $! >>"$0"); sleep 600 & echo $! >>"$0"; wait"#;
    let outcome = run(script, "", IMPATIENT);
    assert_fails(&outcome.answers, "did not answer within 1s");
    assert_eq!(outcome.processes.len(), 3);
}

#[test]
fn a_slow_solver_gets_a_second_chance() {
    let outcome = run(AFTER_GREETING, "printf unsat; sleep 600", IMPATIENT);
    assert_eq!(outcome.answers[0], Answer::Unknown(Unknown::Deadline));
    assert_fails(&outcome.answers[1..], "did not answer");
    assert_eq!(outcome.processes.len(), 2);
}
