//! Every program under `tests/programs` and `examples` gets the diagnostics that it states.

use ranger_check::smt::Backend;
use ranger_tests::fixture::{Fixture, assert_as_stated};

macro_rules! folders {
    ($($name:ident: $folder:literal,)*) => {$(
        mod $name {
            use super::*;

            #[test]
            fn builtin() {
                assert_as_stated($folder, &Backend::builtin());
            }

            #[test]
            fn z3() {
                assert_as_stated($folder, &Backend::z3());
            }

            #[test]
            fn cvc5() {
                assert_as_stated($folder, &Backend::cvc5());
            }
        }
    )*};
}

folders! {
    examples: "examples",
    rules: "tests/programs/rules",
    idioms: "tests/programs/idioms",
    idioms_faulty: "tests/programs/idioms-faulty",
    soundness: "tests/programs/soundness",
}

/// Only with the embedded prover: the others take a minute, and give up on `matrix_chain`.
#[test]
fn textbook() {
    assert_as_stated("tests/programs/textbook", &Backend::builtin());
}

#[test]
fn inference_manual() {
    let blocks: Vec<_> = include_str!("../../docs/inference.md")
        .split("```licorne\n")
        .skip(1)
        .collect();
    assert!(!blocks.is_empty());
    for block in blocks {
        let example = Fixture {
            name: "docs/inference.md".into(),
            text: block.split("```").next().unwrap().into(),
        };
        assert_eq!(example.surprises(Backend::builtin()), [""; 0]);
    }
}
