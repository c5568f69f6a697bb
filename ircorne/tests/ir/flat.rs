use ircorne::{FlatForms, FunctionId, FunctionNames, Operation, display_expr, display_type};

use crate::{program, value};

const F: FunctionId = FunctionId::new(0);

fn flat(body: &str, name: &str) -> String {
    let program = program(&format!("class C fn f(a: Int, b: Int) {{ {body} }}"));
    let function = &program.functions[0];
    let form = FlatForms::new(function.body().unwrap()).of(value(&program, F, name));
    display_expr(&program, &form, &FunctionNames::new(&program, function))
}

#[test]
fn a_form_reaches_through_operators_and_copies() {
    assert_eq!(
        flat("s := a + b c := s m := c / 2 n := -m t := n < a", "t"),
        "-((a + b) / 2) < a"
    );
    assert_eq!(flat("t := a is C u := !t", "u"), "!(a is C)");
    assert_eq!(
        flat("while { n := a + 1 next true } loop {} m := n * 2", "m"),
        "(a + 1) * 2"
    );
}

#[test]
fn a_form_stops_at_calls_reads_and_phis() {
    let body = "r := call f(a, b) c := cell a d := read c
        if true then { next a } else { next b } merge p
        x := r + d y := x + p";
    assert_eq!(flat(body, "y"), "r + d + p");
}

#[test]
fn forms_that_double_stay_small() {
    let steps: String = (1..=200)
        .map(|n| format!("x{n} := x{0} + x{0} ", n - 1))
        .collect();
    let form = flat(&format!("x0 := a {steps}"), "x200");
    assert!(form.len() < 400 && form.contains("x198"), "{form}");
}

#[test]
fn roots_and_definitions() {
    let program = program("fn f(a: Int) { s := a + a c := s d := c }");
    let forms = FlatForms::new(program.functions[0].body().unwrap());
    let [a, s, c, d] = ["a", "s", "c", "d"].map(|name| value(&program, F, name));
    assert_eq!([a, s, d].map(|value| forms.root(value)), [a, s, s]);
    assert_eq!(forms.definition(d), Some(&Operation::Copy(c)));
    assert_eq!(forms.definition(a), None);
}

#[test]
fn invalid_bodies_make_no_cycle() {
    assert_eq!(flat("x := x + 1", "x"), "x");
}

#[test]
fn types_are_shown_as_in_source() {
    for (written, shown) in [
        ("[(0) ..< ((a.length()))]", "[0 ..< a.length()]"),
        ("[(a - 1) - (a - 1) ..]", "[a - 1 - (a - 1) ..]"),
        ("(Int with a.(it)) | Null", "(Int with a(it))?"),
        (
            "(T & C) | (Int with it > a.C::x)",
            "T & C | Int with it > a.x",
        ),
        ("(T | C) & Any", "(T | C) & Any"),
        ("pure fn (T) -> (Int?)", "pure fn (T) -> Int?"),
    ] {
        let program = program(&format!(
            "class C(x: Int) fn f[T](a: C) -> {written} = external"
        ));
        let function = &program.functions[0];
        assert_eq!(
            display_type(
                &program,
                &function.result,
                &FunctionNames::new(&program, function)
            ),
            shown
        );
    }
}
