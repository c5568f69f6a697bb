//! Recipes for solvers.

use std::fmt;
use std::io::Write;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::Solver;
use crate::assertions::Assertions;
use crate::builtin::Builtin;
use crate::combinators::{Counted, Dumping, Pair, Role, SharedWriter};
use crate::external::{External, Limits, Program};

/// Why a [`Backend`] cannot work.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolverError {
    /// There is no executable file of this name.
    #[error("the solver `{program}` was not found; {advice}")]
    #[non_exhaustive]
    Missing {
        /// The name or path that was looked for.
        program: String,
        /// How to get it.
        advice: &'static str,
    },
}

#[derive(Clone)]
enum Kind {
    Auto,
    Builtin,
    External(Program),
    Custom(Arc<dyn Fn() -> Box<dyn Solver> + Send + Sync>),
}

/// A recipe for a [`Solver`]. Each thread starts its own solver from it.
#[derive(Clone)]
pub struct Backend {
    kind: Kind,
    limits: Limits,
    witnesses: Vec<Backend>,
    dump: Option<SharedWriter>,
}

impl Backend {
    /// The default of [`Self::with_deadline`].
    pub const DEFAULT_DEADLINE: Duration = Duration::from_secs(10);
    /// The default of [`Self::with_work_limit`].
    pub const DEFAULT_WORK_LIMIT: u64 = 20_000_000;

    fn new(kind: Kind) -> Self {
        Self {
            kind,
            limits: Limits {
                work: Self::DEFAULT_WORK_LIMIT,
                deadline: Self::DEFAULT_DEADLINE,
            },
            witnesses: Vec::new(),
            dump: None,
        }
    }

    /// The embedded prover, then Z3 or cvc5, if one is installed, for what it leaves unknown.
    pub fn auto() -> Self {
        Self::new(Kind::Auto)
    }

    /// The embedded prover alone.
    pub fn builtin() -> Self {
        Self::new(Kind::Builtin)
    }

    /// The `z3` on the `PATH`.
    pub fn z3() -> Self {
        Self::new(Kind::External(Program::Z3))
    }

    /// The `cvc5` on the `PATH`.
    pub fn cvc5() -> Self {
        Self::new(Kind::External(Program::Cvc5))
    }

    /// Any program that reads incremental SMT-LIB2 from its standard input. Only the deadline
    /// limits its work.
    pub fn command(
        program: impl Into<String>,
        arguments: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        let arguments = arguments.into_iter().map(Into::into).collect();
        Self::new(Kind::External(Program::Command(program.into(), arguments)))
    }

    /// A solver of the host's own, which sets its own limits.
    pub fn custom(start: impl Fn() -> Box<dyn Solver> + Send + Sync + 'static) -> Self {
        Self::new(Kind::Custom(Arc::new(start)))
    }

    /// How long an external solver may take over one query before its process is ended.
    #[must_use]
    pub fn with_deadline(mut self, deadline: Duration) -> Self {
        self.limits.deadline = deadline;
        self
    }

    /// How many steps one query may take. Z3 and cvc5 get a resource limit in proportion.
    #[must_use]
    pub fn with_work_limit(mut self, steps: u64) -> Self {
        self.limits.work = steps;
        self
    }

    /// Gives every query to `other` too, within its own limits. If the two contradict each other,
    /// or `other` fails, the answer is an [`Unknown::Failure`](crate::Unknown::Failure).
    #[must_use]
    pub fn cross_checked(mut self, other: Backend) -> Self {
        self.witnesses.push(other);
        self
    }

    /// Writes every query to `writer` as SMT-LIB2: a comment with the answer, a whole script,
    /// and `(reset)`.
    #[must_use]
    pub fn dumping_to(mut self, writer: impl Write + Send + 'static) -> Self {
        self.dump = Some(Arc::new(Mutex::new(writer)));
        self
    }

    /// A solver without assertions. A process starts only at the first query that needs it.
    pub fn start(&self) -> Box<dyn Solver> {
        let builtin = || Counted::boxed(Box::new(Builtin::new(self.limits.work)));
        let external = |program, optional| {
            Counted::boxed(Box::new(External::new(program, self.limits, optional)))
        };
        let pair = |first, second, role| {
            Box::new(Pair {
                first,
                second,
                role,
            }) as Box<dyn Solver>
        };
        let mut solver = match &self.kind {
            Kind::Auto => match Program::installed() {
                Some(program) => pair(builtin(), external(program, true), Role::Fallback),
                None => builtin(),
            },
            Kind::Builtin => builtin(),
            Kind::External(program) => external(program.clone(), false),
            Kind::Custom(start) => Counted::boxed(start()),
        };
        for witness in &self.witnesses {
            solver = pair(solver, witness.start(), Role::Witness);
        }
        match self.dump.clone() {
            None => solver,
            Some(writer) => Box::new(Dumping {
                solver,
                writer,
                assertions: Assertions::default(),
            }),
        }
    }

    /// Looks for the programs that this recipe names, without starting them.
    pub fn probe(&self) -> Result<(), SolverError> {
        if let Kind::External(program) = &self.kind {
            program.locate()?;
        }
        self.witnesses.iter().try_for_each(Self::probe)
    }

    /// Whether only the embedded prover is in use, so that Z3 or cvc5 might decide more.
    ///
    /// Not for hosts: Ranger's own crates share it, and it may change in any release.
    #[doc(hidden)]
    pub fn may_gain_from_external(&self) -> bool {
        match self.kind {
            Kind::Auto => Program::installed().is_none(),
            Kind::Builtin => true,
            Kind::External(_) | Kind::Custom(_) => false,
        }
    }
}

impl Default for Backend {
    fn default() -> Self {
        Self::auto()
    }
}

impl fmt::Debug for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind: &dyn fmt::Debug = match &self.kind {
            Kind::Auto => &"auto",
            Kind::Builtin => &"builtin",
            Kind::External(program) => program,
            Kind::Custom(_) => &"custom",
        };
        f.debug_struct("Backend")
            .field("kind", kind)
            .field("limits", &self.limits)
            .field("witnesses", &self.witnesses)
            .field("dumps", &self.dump.is_some())
            .finish()
    }
}
