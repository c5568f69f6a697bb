//! Which program to run as a solver, and how to limit its work.

use std::path::{Path, PathBuf};

use crate::SolverError;

/// How many of the embedded prover's steps count as one of Z3's resource units.
const STEPS_PER_Z3_UNIT: u64 = 20;
/// The same for cvc5.
const STEPS_PER_CVC5_UNIT: u64 = 200;

#[derive(Clone, Debug)]
pub(crate) enum Program {
    Z3,
    Cvc5,
    Command(String, Vec<String>),
}

impl Program {
    /// Z3 or else cvc5, if one is on the `PATH`.
    pub(crate) fn installed() -> Option<Self> {
        [Self::Z3, Self::Cvc5]
            .into_iter()
            .find(|program| program.locate().is_ok())
    }

    pub(crate) fn name(&self) -> &str {
        match self {
            Self::Z3 => "z3",
            Self::Cvc5 => "cvc5",
            Self::Command(program, _) => program,
        }
    }

    pub(crate) fn locate(&self) -> Result<PathBuf, SolverError> {
        let name = Path::new(self.name());
        let folders = match name.components().count() {
            1 => std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).collect(),
            _ => vec![PathBuf::new()],
        };
        let mut candidates = folders.iter().flat_map(|folder| {
            let path = folder.join(name);
            [
                path.with_added_extension(std::env::consts::EXE_EXTENSION),
                path,
            ]
        });
        let found = candidates.find(|path| is_executable(path));
        (found.and_then(|path| std::path::absolute(path).ok())).ok_or_else(|| SolverError::Missing {
            program: self.name().to_owned(),
            advice: match self {
                Self::Z3 => "install it (`apt install z3`, `brew install z3` or `pip install z3-solver`) and put it on the PATH",
                Self::Cvc5 => "install it (`apt install cvc5`, or a release of the cvc5 project) and put it on the PATH",
                Self::Command(..) => "give the path of an executable file, or the name of one on the PATH",
            },
        })
    }

    pub(super) fn arguments(&self, work_limit: u64) -> Vec<String> {
        let line = match self {
            // With its nonlinear real solver on, Z3 4.8 overruns the resource limit.
            Self::Z3 => "-in -smt2 smt.arith.nl.nra=false".to_owned(),
            Self::Cvc5 => {
                let limit = units(work_limit, STEPS_PER_CVC5_UNIT);
                format!("-q --lang=smt2 --incremental --rlimit-per={limit}")
            }
            Self::Command(_, arguments) => return arguments.clone(),
        };
        line.split(' ').map(str::to_owned).collect()
    }

    pub(super) fn check_sat(&self, work_limit: u64) -> String {
        match self {
            // A limit that stays set adds up over the queries of a scope.
            Self::Z3 => {
                let limit = units(work_limit, STEPS_PER_Z3_UNIT);
                format!("(set-option :rlimit {limit})\n(check-sat)\n(set-option :rlimit 0)\n")
            }
            _ => "(check-sat)\n".to_owned(),
        }
    }
}

/// Never zero, which would mean no limit.
fn units(steps: u64, steps_per_unit: u64) -> u64 {
    (steps / steps_per_unit).clamp(1, u32::MAX.into())
}

fn is_executable(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| {
        #[cfg(unix)]
        if std::os::unix::fs::MetadataExt::mode(&metadata) & 0o111 == 0 {
            return false;
        }
        metadata.is_file()
    })
}
