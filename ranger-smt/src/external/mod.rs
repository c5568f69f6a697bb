//! Solvers that are other programs, spoken to in SMT-LIB2. Nothing is sent before a check.

mod process;
mod program;

use std::time::Duration;

use ircorne::Integer;
use rustc_hash::FxHashMap;

use self::process::{Clock, Fault, Process, Shape};
pub(crate) use self::program::Program;
use crate::assertions::Assertions;
use crate::model::{Model, default_value};
use crate::smtlib::{self, Script, any_nonlinear, preamble};
use crate::{Answer, Node, Solver, Sort, Term, Terms, Unknown, Value};

const OPTIONS: &str = "(set-option :print-success false)\n(set-option :produce-models true)\n";
/// After this many faults in a row, the program is not started again.
const MOST_FAULTS: u32 = 2;
/// How many characters of a bad reply a message quotes.
const LONGEST_QUOTE: usize = 160;

/// A query with a polynomial of a higher degree, or with a longer number, is not passed on.
const HIGHEST_DEGREE: u32 = 256;
const LONGEST_NUMERAL_BITS: u64 = 4096;

/// How much one query may cost.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub(crate) work: u64,
    pub(crate) deadline: Duration,
}

/// A scope of the process.
struct Frame {
    assertions_end: usize,
    before: smtlib::Mark,
}

/// What the process has been told since its last reset.
#[derive(Default)]
struct Session {
    is_nonlinear: bool,
    script: Script,
    frames: Vec<Frame>,
    unsent: String,
}

pub(crate) struct External {
    program: Program,
    limits: Limits,
    /// Whether a user can do without this solver, so that being slow is no failure.
    optional: bool,
    assertions: Assertions,
    process: Option<Process>,
    session: Option<Session>,
    model: Model,
    faults: u32,
    /// The answer to every query, once the program has been given up on.
    abandoned: Option<Unknown>,
}

impl External {
    pub(crate) fn new(program: Program, limits: Limits, optional: bool) -> Self {
        Self {
            program,
            limits,
            optional,
            assertions: Assertions::default(),
            process: None,
            session: None,
            model: Model::default(),
            faults: 0,
            abandoned: None,
        }
    }

    /// Starts the program, and makes sure that it finds no contradiction in nothing.
    fn start(&self, clock: Clock) -> Result<Process, Unknown> {
        let path = (self.program.locate()).map_err(|error| Unknown::Failure(error.to_string()))?;
        let greet = |process: Process| {
            let greeting = format!("{OPTIONS}{}(check-sat)\n", preamble(false));
            match process.ask(greeting, Shape::Verdict, clock)? {
                reply if reply == "unsat" => {
                    Err(Fault::Unexpected("unsat, to no assertion".into()))
                }
                _ => Ok(process),
            }
        };
        let process = Process::start(&path, self.program.arguments(self.limits.work));
        process
            .and_then(greet)
            .map_err(|fault| self.failure(&fault))
    }

    /// The commands that bring the process up to date.
    fn catch_up(&mut self, terms: &Terms) -> String {
        let is_nonlinear = any_nonlinear(terms, self.assertions.all());
        self.session
            .take_if(|session| session.is_nonlinear != is_nonlinear);
        let session = self.session.get_or_insert_with(|| Session {
            is_nonlinear,
            unsent: format!("(reset)\n{OPTIONS}{}", preamble(is_nonlinear)),
            ..Session::default()
        });
        let mut text = std::mem::take(&mut session.unsent);
        let mut sent = session
            .frames
            .last()
            .map_or(0, |frame| frame.assertions_end);
        while sent < self.assertions.all().len() {
            let (assertions_end, before) = (self.assertions.scope_end(sent), session.script.mark());
            session.frames.push(Frame {
                assertions_end,
                before,
            });
            text += "(push 1)\n";
            (session.script).assert(
                terms,
                &self.assertions.all()[sent..assertions_end],
                &mut text,
            );
            sent = assertions_end;
        }
        text
    }

    fn query(
        &mut self,
        process: &Process,
        terms: &Terms,
        wanted: &[Term],
        clock: Clock,
    ) -> Result<Answer, Fault> {
        let text = self.catch_up(terms) + &self.program.check_sat(self.limits.work);
        match &*process.ask(text, Shape::Verdict, clock)? {
            "unsat" => Ok(Answer::Unsat),
            "sat" => self.read_model(process, terms, wanted, clock),
            _ if matches!(self.program, Program::Command(..)) => {
                Ok(Answer::Unknown(Unknown::Incomplete))
            }
            _ => {
                let reason =
                    process.ask("(get-info :reason-unknown)\n".into(), Shape::List, clock)?;
                let is_limit = reason.contains("resource") || reason.contains("canceled");
                Ok(Answer::Unknown(if is_limit {
                    Unknown::WorkLimit
                } else {
                    Unknown::Incomplete
                }))
            }
        }
    }

    /// Asks for the values of the uninterpreted terms, and evaluates the query with them.
    fn read_model(
        &mut self,
        process: &Process,
        terms: &Terms,
        wanted: &[Term],
        clock: Clock,
    ) -> Result<Answer, Fault> {
        let declared = self
            .session
            .iter()
            .flat_map(|session| session.script.declared());
        let unknowns: Vec<Term> = declared
            .filter(|term| is_uninterpreted(terms, *term))
            .collect();
        let mut values = FxHashMap::default();
        if !unknowns.is_empty() {
            let names: Vec<_> = unknowns
                .iter()
                .map(|term| smtlib::name(terms, *term))
                .collect();
            let reply = process.ask(
                format!("(get-value ({}))\n", names.join(" ")),
                Shape::List,
                clock,
            )?;
            values = parse_values(terms, &unknowns, &reply).ok_or(Fault::Unexpected(reply))?;
        }
        let choose = |term| {
            values
                .get(&term)
                .cloned()
                .unwrap_or_else(|| default_value(terms, term))
        };
        let assertions = self.assertions.all();
        match self.model.confirm(terms, assertions, wanted, &choose) {
            Some(values) => Ok(Answer::Sat(values)),
            // Products can be too large to evaluate.
            None if assertions
                .iter()
                .chain(wanted)
                .any(|term| terms.is_nonlinear(*term)) =>
            {
                Ok(Answer::Unknown(Unknown::Incomplete))
            }
            None => Err(Fault::Unexpected(
                "sat, with values that break the query".into(),
            )),
        }
    }

    fn failure(&self, fault: &Fault) -> Unknown {
        let what = match fault {
            Fault::Silent => format!("did not answer within {:?}", self.limits.deadline),
            Fault::Died => "stopped before it answered".to_owned(),
            Fault::CannotStart(reason) => format!("could not be started: {reason}"),
            Fault::Unexpected(reply) => {
                let printable = |c: char| {
                    if c.is_ascii_graphic() || c == ' ' {
                        c
                    } else {
                        '?'
                    }
                };
                let quote: String = reply
                    .trim()
                    .chars()
                    .take(LONGEST_QUOTE)
                    .map(printable)
                    .collect();
                format!("answered `{quote}`")
            }
        };
        Unknown::Failure(format!(
            "the solver `{}` {what}; make sure that it reads incremental SMT-LIB2 from its \
             standard input, or choose another solver",
            self.program.name()
        ))
    }

    fn after_fault(&mut self, fault: &Fault) -> Unknown {
        self.session = None;
        self.faults += 1;
        let is_last = self.faults >= MOST_FAULTS;
        let unknown = match fault {
            Fault::Silent if self.optional || !is_last => Unknown::Deadline,
            _ => self.failure(fault),
        };
        self.abandoned = is_last.then(|| unknown.clone());
        unknown
    }
}

impl Solver for External {
    fn name(&self) -> &str {
        self.program.name()
    }

    fn reset(&mut self) {
        self.assertions.reset();
        self.session = None;
    }

    fn push(&mut self) {
        self.assertions.push();
    }

    fn pop(&mut self) {
        self.assertions.pop();
        let kept = self.assertions.all().len();
        if let Some(session) = &mut self.session {
            while let Some(frame) = session.frames.pop_if(|frame| frame.assertions_end > kept) {
                session.script.truncate(frame.before);
                session.unsent += "(pop 1)\n";
            }
        }
    }

    fn assert(&mut self, terms: &Terms, assertion: Term) {
        self.assertions.assert(terms, assertion);
    }

    fn check(&mut self, terms: &Terms, wanted: &[Term]) -> Answer {
        let abandoned = self.abandoned.clone().map(Answer::Unknown);
        if let Some(answer) = self.assertions.refusal(terms, wanted).or(abandoned) {
            return answer;
        }
        if would_explode(terms, self.assertions.all()) {
            return Answer::Unknown(Unknown::WorkLimit);
        }
        let clock = Clock::start(self.limits.deadline);
        let process = match self.process.take().map_or_else(|| self.start(clock), Ok) {
            Ok(process) => process,
            Err(unknown) => return Answer::Unknown(self.abandoned.insert(unknown).clone()),
        };
        match self.query(&process, terms, wanted, clock) {
            Ok(answer) => {
                (self.process, self.faults) = (Some(process), 0);
                answer
            }
            Err(fault) => Answer::Unknown(self.after_fault(&fault)),
        }
    }
}

fn is_uninterpreted(terms: &Terms, term: Term) -> bool {
    match terms.node(term) {
        Node::Variable(_) | Node::Apply(..) => true,
        _ => terms.may_divide_by_zero(term),
    }
}

/// Reads `((t4 true) (t7 (- 3)) ...)`, with one pair for each of `unknowns`.
fn parse_values(terms: &Terms, unknowns: &[Term], reply: &str) -> Option<FxHashMap<Term, Value>> {
    let mut words = reply
        .split(['(', ')', ' ', '\t'])
        .filter(|word| !word.is_empty());
    let pair = |term: &Term| {
        words
            .next()
            .filter(|name| *name == smtlib::name(terms, *term))?;
        let value = match (terms.sort(*term), words.next()?) {
            (Sort::Bool, word) => Value::Bool(word.parse().ok()?),
            (Sort::Int, "-") => Value::Int(-words.next()?.parse::<Integer>().ok()?),
            (Sort::Int, word) => Value::Int(word.parse().ok()?),
        };
        Some((*term, value))
    };
    let values = unknowns.iter().map(pair).collect::<Option<_>>()?;
    words.next().is_none().then_some(values)
}

/// Solvers multiply polynomials out before they count any work, so repeated squaring would keep
/// them busy until the deadline.
fn would_explode(terms: &Terms, assertions: &[Term]) -> bool {
    if !any_nonlinear(terms, assertions) {
        return false;
    }
    let mut degrees = FxHashMap::<Term, u32>::default();
    terms
        .subterms(assertions, |_| true)
        .into_iter()
        .any(|term| {
            let operands = terms.children(term).map(|child| degrees[&child]);
            let degree = match terms.node(term) {
                Node::Product(..) => operands.sum(),
                Node::Linear(sum) if sum.constant().bits() > LONGEST_NUMERAL_BITS => return true,
                _ => operands.max().unwrap_or(1),
            };
            degrees.insert(term, degree);
            degree > HIGHEST_DEGREE
        })
}
