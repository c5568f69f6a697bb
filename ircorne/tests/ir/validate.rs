use ircorne::limits::{BLOCK_DEPTH, CHAIN_DEPTH, TYPE_DEPTH};
use ircorne::{
    AliasId, BlockId, Callee, Exit, Expr, FunctionId, Origin, Program, Type, TypeId, ValueId, text,
    validate, validate_declarations, validate_function,
};

use crate::{first_body, on_small_stack, program};

#[track_caller]
fn refused(program: &Program, problem: &str) {
    let faults = validate(program).expect_err(problem);
    assert_eq!(faults.len(), 1, "{faults:?}");
    assert!(faults[0].to_string().contains(problem), "{}", faults[0]);
}

#[test]
fn declarations_keep_their_invariants() {
    for (declarations, problem) in [
        ("object O[T]", "no type parameters"),
        ("object O(x: Int)", "only classes and records have fields"),
        (
            "interface I(x: Int)",
            "only classes and records have fields",
        ),
        ("record R(var x: Int)", "no mutable field"),
        ("class A class B : A", "cannot extend class `A`"),
        ("datatype D class B : D", "cannot extend datatype `D`"),
        ("datatype D interface I : D", "cannot extend datatype `D`"),
        (
            "interface I[T] class B : I",
            "takes 1 type argument(s), not 0",
        ),
        (
            "interface I[T] class B : I[Int with it == this]",
            "value 0 is not in scope",
        ),
        (
            "interface I : J interface J : I",
            "interface `I`: it extends itself",
        ),
        (
            "alias A = B? alias B = A",
            "alias `A`: it is defined through itself",
        ),
        ("alias A(x: A(0)) = Int", "through itself"),
        ("alias A[T sub A] = Int", "through itself"),
        (
            "alias A = [f[A]() ..] fn f[T]() = external",
            "through itself",
        ),
        ("class A[T sub T]", "type parameter 0 is not in scope"),
        ("alias A = [it ..]", "`it` is used outside a predicate"),
        (
            "alias A = Int with f[[it ..]]() fn f[T]() = external",
            "outside a predicate",
        ),
        (
            "class A alias B = Any with it == instance A",
            "`A` is not an object",
        ),
        (
            "class A fn A.m() = external",
            "the first parameter must be `A`",
        ),
        (
            "class A[T] fn A.m(this: A[Int]) = external",
            "the first parameter must be `A`",
        ),
        (
            "class A(public m: Int) fn A.m(this: A) = external",
            "already has a method or an accessor `m`",
        ),
        ("class A fn A.m(this: A) = abstract", "can be abstract"),
        ("private fn f() = external", "only a method can be private"),
        ("fn f() = intrinsic print", "takes 1 parameter"),
        ("pure fn f(x: Int) = intrinsic print", "cannot be pure"),
        (
            "object O fn O.f(this: O) = intrinsic print",
            "cannot be a method",
        ),
        (
            "class A(var n: Int, x: Int) fn A.at(this: A, i: Int) = intrinsic array_at",
            "immutable length",
        ),
    ] {
        refused(&program(declarations), problem);
    }
}

#[test]
fn bodies_keep_their_invariants() {
    for (body, problem) in [
        ("x := x", "`x` is not in scope"),
        ("if p then { x := 1 } return x", "`x` is not in scope"),
        (
            "if p then { x := 1 } else { y := x }",
            "`x` is not in scope",
        ),
        ("if p then { x := 1 } p :: [x ..]", "`x` is not in scope"),
        (
            "while { next p } loop { x := 1 } return x",
            "`x` is not in scope",
        ),
        (
            "while { next p } loop { x := 1 break x } merge y := phi(x)",
            "`x` is not in scope",
        ),
        (
            "from a := phi(1), b := phi(a) while { next p } loop { break }",
            "`a` is not in scope",
        ),
        (
            "from a := phi(1): [a ..] while { next p } loop { break }",
            "`a` is not in scope",
        ),
        ("g := fn () { return g }", "`g` is not in scope"),
        ("g := fn (a, b: [a ..]) {}", "`a` is not in scope"),
        ("g := fn (a) {} return a", "`a` is not in scope"),
        ("next", "`next` ends only"),
        ("while { next p } loop { next }", "`next` ends only"),
        ("while { next p, p } loop {}", "one condition"),
        ("break", "belong in a loop's body"),
        (
            "while { next p } loop { while { continue } loop {} }",
            "belong in a loop's body",
        ),
        (
            "while { next p } loop { g := fn () { break } }",
            "belong in a loop's body",
        ),
        (
            "if p then { next 1 } merge x",
            "carries 0 value(s), but its target takes 1",
        ),
        ("while { next p } loop { continue 1 }", "its target takes 0"),
        ("while { next p } loop { break 1 }", "its target takes 0"),
        ("c := cell 1 d := c return d", "`d` is a cell"),
        ("c := cell 1 d := cell c", "`c` is a cell"),
        ("c := cell 1 p :: [c ..]", "`c` is a cell"),
        (
            "c := cell 1 if p then { next c } else { next p } merge x",
            "merges a cell",
        ),
        (
            "c := cell 1 from d := phi(c) while { next p } loop { continue p }",
            "merges a cell",
        ),
        (
            "c := cell 1 while { next p } loop { break c } merge x := phi(p)",
            "merges a cell",
        ),
        ("x := read p", "`p` is not a cell"),
        ("write p := 1", "`p` is not a cell"),
        ("x := new I()", "neither a class nor a record"),
        ("x := new A()", "has 1 field(s), but gets 0"),
        ("write p.A::x := 1", "field `x` is immutable"),
    ] {
        refused(
            &program(&format!(
                "interface I class A(x: Int) fn f(p: Bool) {{ {body} }}"
            )),
            problem,
        );
    }
}

#[test]
fn the_head_of_a_loop_and_merged_cells_stay_usable() {
    let source = "fn f(p: Bool) -> Int {
        c := cell 1
        from d := phi(c), i := phi(0) while { n := i + 1 next p } loop { continue c, n }
        if p then { next c } else { next d } merge e
        write e := n
        return i
    }";
    assert_eq!(validate(&program(source)), Ok(()));
}

#[test]
fn ids_that_no_text_can_hold_are_refused() {
    let valid = program("fn f(p: Bool) { x := p if p then {} } class A fn A.m(this: A) = external");
    let with_result = |ty| {
        let mut program = valid.clone();
        program.functions[0].result = ty;
        program
    };
    let call = |id| Type::at_least(Expr::call(Callee::Function(FunctionId::new(id)), []));
    refused(
        &with_result(Type::declared(TypeId::new(7), [])),
        "no type 7",
    );
    refused(&with_result(Type::Union(vec![])), "is empty");
    refused(
        &with_result(Type::at_least(ValueId::new(1))),
        "value 1 is not in scope",
    );
    refused(&with_result(call(7)), "no function 7");
    refused(&with_result(call(1)), "without a receiver");
    let (id, origin) = (AliasId::new(7), Origin(1));
    refused(
        &with_result(Type::Alias {
            id,
            arguments: vec![],
            values: vec![],
            origin,
        }),
        "no alias 7",
    );

    let edited = |edit: fn(&mut ircorne::Body), problem| {
        let mut program = valid.clone();
        edit(first_body(&mut program));
        refused(&program, problem);
    };
    edited(|body| body.values.clear(), "fewer values than parameters");
    edited(|body| body.entry = BlockId::new(7), "no block 7");
    edited(
        |body| body.blocks[0].exit = Exit::Panic(ValueId::new(7)),
        "no value 7",
    );
    edited(
        |body| body.blocks[0].instructions.extend_from_within(..1),
        "`x` is defined twice",
    );
    edited(
        |body| body.blocks[0].instructions.extend_from_within(1..),
        "block 1 is used twice",
    );
    edited(
        |body| body.blocks.extend_from_within(..1),
        "block 3 is not below the entry",
    );
}

#[test]
fn a_fault_names_its_declaration_and_instruction() {
    let source = "ircorne 1 class A fn A.m(this: A) { c := cell 1 y := c + 1 }";
    let program = text::parse(source).unwrap();
    assert_eq!(validate_declarations(&program), Ok(()));
    let faults = validate_function(&program, FunctionId::new(0)).unwrap_err();
    assert_eq!(
        faults[0].to_string(),
        "in method `A.m`, at the definition of `y` (instruction 3 of block 0): `c` is a cell, which must be read first"
    );
    assert_eq!(&source[text::byte_range(faults[0].origin)], "y := c + 1");
    assert!(validate_function(&program, FunctionId::new(1)).is_err());
}

#[test]
fn limits_are_exact_and_fit_a_small_stack() {
    on_small_stack(|| {
        let sum = |terms: usize| program(&format!("alias A = [1{} ..]", " + 1".repeat(terms - 1)));
        assert_eq!(validate(&sum(TYPE_DEPTH - 1)), Ok(()));
        assert!(validate(&sum(TYPE_DEPTH)).unwrap_err()[0].past_limit);

        let chain = |length: usize| {
            let links = (1..length).map(|n| format!("alias A{n} = A{} | A{0} ", n - 1));
            program(&(links.rev().collect::<String>() + "alias A0 = Int"))
        };
        assert_eq!(validate(&chain(CHAIN_DEPTH)), Ok(()));
        refused(&chain(CHAIN_DEPTH + 1), "a chain of");
        refused(&chain(20_000), "a chain of");

        let (open, close) = (
            "if p then {".repeat(BLOCK_DEPTH - 1),
            "}".repeat(BLOCK_DEPTH - 1),
        );
        let deep = program(&format!("fn f(p: Bool) {{ {open} {close} }}"));
        assert_eq!(validate(&deep), Ok(()));
        assert!(text::parse(&text::print(&deep)).is_ok());
    });
}
