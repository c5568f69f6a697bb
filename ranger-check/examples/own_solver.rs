//! Plugs in a solver of the host's own, and puts it through the conformance suite.
//!
//! This one tries a few simple models before it asks the embedded prover. The suite needs the
//! feature `proptest`.

use ranger_check::smt::{Answer, Backend, Solver, Sort, Term, Terms, Value, conformance};
use ranger_check::{Options, check, ir};

struct Guesser {
    assertions: Vec<Term>,
    /// How many assertions there were when each open scope began.
    scopes: Vec<usize>,
    fallback: Box<dyn Solver>,
}

impl Guesser {
    fn start() -> Box<dyn Solver> {
        Box::new(Self {
            assertions: Vec::new(),
            scopes: Vec::new(),
            fallback: Backend::builtin().start(),
        })
    }

    /// The wanted values, if it is a model to give every unknown and every function this number.
    fn guess(&self, terms: &Terms, wanted: &[Term], number: i64) -> Option<Vec<Value>> {
        let mut leaf = |term| match terms.sort(term) {
            Sort::Int => Some(Value::Int(number.into())),
            Sort::Bool => Some(Value::Bool(number > 0)),
        };
        let mut value = |&term: &Term| terms.evaluate(term, &mut leaf);
        let holds = |assertion| value(assertion) == Some(Value::Bool(true));
        let is_model = self.assertions.iter().all(holds);
        is_model.then(|| wanted.iter().map(value).collect())?
    }
}

impl Solver for Guesser {
    fn name(&self) -> &str {
        "guesser"
    }

    fn reset(&mut self) {
        self.assertions.clear();
        self.scopes.clear();
    }

    fn push(&mut self) {
        self.scopes.push(self.assertions.len());
    }

    fn pop(&mut self) {
        if let Some(length) = self.scopes.pop() {
            self.assertions.truncate(length);
        }
    }

    fn assert(&mut self, _: &Terms, assertion: Term) {
        self.assertions.push(assertion);
    }

    fn check(&mut self, terms: &Terms, wanted: &[Term]) -> Answer {
        let guess = |number| self.guess(terms, wanted, number);
        if let Some(values) = [0, 1, -1].into_iter().find_map(guess) {
            return Answer::Sat(values);
        }
        self.fallback.reset();
        for &assertion in &self.assertions {
            self.fallback.assert(terms, assertion);
        }
        self.fallback.check(terms, wanted)
    }
}

const PROGRAM: &str = "ircorne 1
    fn safe(n: [1 ..]) -> Int { q := 12 / n; return q }
    fn faulty(n: [0 ..]) -> Int { q := 12 / n; return q }";

fn main() -> Result<(), conformance::Failure> {
    let summary = conformance::run(Guesser::start)?;
    println!("conforms on {} queries", summary.queries);

    let mut options = Options::default();
    options.backend = Backend::custom(Guesser::start);
    let program = ir::text::parse(PROGRAM).expect("the text is well formed");
    let report = check(&program, &options);
    let codes: Vec<_> = report.diagnostics().map(|it| it.code.name).collect();
    assert_eq!(codes, ["division-by-zero"]);
    let used = &report.statistics.backends[0];
    assert!(used.name == "guesser" && used.queries > 0);
    println!("{} found {codes:?} in {} queries", used.name, used.queries);
    Ok(())
}

#[test]
fn the_solver_conforms_and_is_used() {
    main().unwrap();
}
