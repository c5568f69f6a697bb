//! Every program under `tests/programs` and `examples` gets the diagnostics that it states.

use ranger_check::smt::Backend;
use ranger_tests::fixture::assert_as_stated;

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
