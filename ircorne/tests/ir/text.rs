use ircorne::limits::TYPE_DEPTH;
use ircorne::text::{Place, byte_range, parse, parse_with_places, print, print_with};
use ircorne::{Constant, FunctionBuilder, Name, Operation, Origin, Program, Type, validate};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::{VERSION_1, on_small_stack, program};

#[test]
fn version_1_reads_and_prints_back() {
    let program = parse(VERSION_1).unwrap();
    assert_eq!(validate(&program), Ok(()));
    assert_eq!(print(&program), VERSION_1);
    assert_eq!(program.types[6].name, program.types[7].name);
    assert_eq!(&*program.functions[8].parameters[0].name, "größe `1`");
}

#[test]
fn layout_and_comments_do_not_matter() {
    let windows = format!(
        "\u{feff}// größe\r\n{}",
        VERSION_1.replace('\n', " // x\r\n\t")
    );
    assert_eq!(print(&parse(&windows).unwrap()), VERSION_1);
    assert_eq!(
        print(&parse(&VERSION_1.replace('\n', " ")).unwrap()),
        VERSION_1
    );
}

#[test]
fn short_forms_stand_for_long_ones() {
    let short =
        program("fn f(p: Bool) { if p then { x := 2 - -1; }; while { next true } loop {} }");
    let long = program(
        "fn f(p: Bool) {
            if p then { #0 := 2 #1 := -1 x := #0 - #1 next } else { next }
            while { #2 := true next #2 } loop { continue }
            return
        }",
    );
    assert_eq!(print(&short), print(&long));
}

#[test]
fn every_origin_keeps_its_place() {
    let mut order = Vec::new();
    let place = |origin| {
        let bytes = byte_range(origin);
        let file = ["a.lic", "b \"é\".lic"][bytes.start % 2];
        (!bytes.end.is_multiple_of(7))
            .then(|| Place::new(file, bytes.start as u32, bytes.end as u32))
    };
    let text = print_with(&parse(VERSION_1).unwrap(), |origin| {
        order.push(origin);
        place(origin)
    });
    let (program, places) = parse_with_places(&text).unwrap();
    assert_eq!(print(&program), VERSION_1);
    let mut carried = Vec::new();
    print_with(&program, |origin| {
        carried.push(places.get(origin).cloned());
        None
    });
    assert_eq!(carried, order.into_iter().map(place).collect::<Vec<_>>());
}

#[test]
fn parts_without_a_place_take_that_of_their_line() {
    let text = r#"ircorne 1 fn f(a: Int, b: Int) @ "x.c" 3:1 3:7 { return @ 4:2 }"#;
    let (program, places) = parse_with_places(text).unwrap();
    let function = &program.functions[0];
    let exit = function.body().unwrap().blocks[0].exit_origin;
    let at = |line, column| Some(Place::new("x.c", line, column));
    let origins = [
        function.origin,
        function.parameters[0].origin,
        function.parameters[1].origin,
        exit,
    ];
    assert_eq!(
        origins.map(|origin| places.get(origin).cloned()),
        [at(3, 1), at(3, 7), at(3, 1), at(4, 2)]
    );
}

#[test]
fn errors_name_their_cause_and_bytes() {
    for (text, bytes, message) in [
        (
            "",
            "",
            "expected the version line `ircorne 1`, found the end of the text",
        ),
        ("ircorne 2 class A", "2", "has version 2"),
        ("ircorne 1 klass A", "klass", "expected a declaration"),
        ("ircorne 1 class A alias A = Int", "A", "is declared twice"),
        ("ircorne 1 fn f() {} fn f() {}", "f", "is declared twice"),
        ("ircorne 1 fn f(x: B) {}", "B", "is not a declared type"),
        ("ircorne 1 fn f(x: Int) { x := 1 }", "x", "is defined twice"),
        ("ircorne 1 fn f() { x := y }", "y", "is not a value"),
        (
            "ircorne 1 fn f() { x := call g() }",
            "g",
            "is not a declared function",
        ),
        (
            "ircorne 1 class A fn f(a: A) { x := read a.A::b }",
            "b",
            "is not a field",
        ),
        (
            "ircorne 1 fn f() { x := \"a\n }",
            "\"a",
            "its line does not close",
        ),
        ("ircorne 1 fn f() { x := '\\é' }", "'\\é'", "an escape is"),
        ("ircorne 1 fn f() { x := 'ab' }", "'ab'", "one character"),
        ("ircorne 1 fn f() { return x := 1 }", "x", "is not a value"),
        (
            "ircorne 1 fn f() { x := 1 class A",
            "class",
            "expected an instruction or `}`",
        ),
        (
            "ircorne 1 fn f() = intrinsic sin",
            "sin",
            "is not an intrinsic",
        ),
        ("ircorne 1 class A @ 1:2", "1", "the name of a file"),
        (
            "ircorne 1 class A @ \"a\" 1:2 3:4",
            "3",
            "more places than parts",
        ),
    ] {
        let errors = parse(text).unwrap_err();
        assert_eq!(errors.len(), 1, "{errors:?}");
        assert!(errors[0].message.contains(message), "{}", errors[0]);
        assert_eq!(&text[errors[0].range.clone()], bytes);
    }
}

#[test]
fn each_faulty_declaration_is_reported() {
    let errors = parse("ircorne 1 class A( fn f(a: A) {} fn g() { ? } alias B = ").unwrap_err();
    assert_eq!(errors.len(), 3, "{errors:?}");
}

#[test]
fn what_is_too_deep_or_too_long_is_refused() {
    on_small_stack(|| {
        let many = |piece: &str| piece.repeat(50_000);
        for declaration in [
            format!("alias A = {}Int", many("(")),
            format!("alias A = {}Int", many("fn () -> ")),
            format!("alias A = [{}1 ..]", many("1 + ")),
            format!("alias A = [{}1 ..]", many("- ")),
            format!("alias A = [1{} ..]", many(".m()")),
            format!(
                "alias A = [{}1{} ..]",
                "(".repeat(200),
                format!("{})", "+1".repeat(200)).repeat(200)
            ),
            format!("alias A = [{} ..]", many("9")),
            format!("fn f() {{ {}", many("if true then {")),
        ] {
            assert!(parse(&format!("ircorne 1 {declaration}")).unwrap_err()[0].past_limit);
        }
        let levels = TYPE_DEPTH - 2;
        let deepest = program(&format!(
            "alias A = [{}1{} ..]",
            "1 - (".repeat(levels),
            ")".repeat(levels)
        ));
        assert_eq!(validate(&deepest), Ok(()));
        assert!(parse(&print(&deepest)).is_ok());
    });
}

fn name() -> impl Strategy<Value = String> {
    let awkward =
        proptest::sample::select(&["", "x", "x#1", "#0", "if", "Int", "this", "`", "\\", "_"][..]);
    prop_oneof![awkward.prop_map(String::from), ".{0,4}", "(?s).{0,3}"]
}

/// The names in a program that a test may change freely.
fn names(program: &mut Program) -> Vec<&mut Name> {
    let mut names = Vec::new();
    for ty in &mut program.types {
        names.push(&mut ty.name);
        names.extend(ty.type_parameters.iter_mut().map(|p| &mut p.name));
        names.extend(ty.fields.iter_mut().map(|field| &mut field.name));
    }
    names.extend(program.aliases.iter_mut().map(|alias| &mut alias.name));
    for function in &mut program.functions {
        names.push(&mut function.name);
        names.extend(function.type_parameters.iter_mut().map(|p| &mut p.name));
        if let ircorne::Implementation::Body(body) = &mut function.implementation {
            let locals = body.values.iter_mut().skip(function.parameters.len());
            names.extend(locals.filter_map(|value| value.name.as_mut()));
        } else {
            names.extend(function.parameters.iter_mut().map(|p| &mut p.name));
        }
    }
    names
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_names_come_back(new in prop::collection::vec(name(), 1..8)) {
        let mut renamed = parse(VERSION_1).unwrap();
        for (name, new) in names(&mut renamed).into_iter().zip(new.iter().cycle()) {
            *name = new.as_str().into();
        }
        let text = print(&renamed);
        let mut parsed = parse(&text).unwrap();
        prop_assert_eq!(print(&parsed), text);
        prop_assert_eq!(names(&mut parsed), names(&mut renamed));
    }

    #[test]
    fn any_constant_comes_back(constant in prop_oneof![
        any::<i128>().prop_map(|number| Constant::Int(number.into())),
        any::<u64>().prop_map(Constant::Double),
        prop::num::f64::ANY.prop_map(|number| Constant::Double(number.to_bits())),
        any::<char>().prop_map(Constant::Char),
        name().prop_map(|text| Constant::String(text.into())),
    ]) {
        let mut b = FunctionBuilder::new("f", Origin(1));
        b.returns(Type::Any).define(Operation::Constant(constant));
        let mut program = Program::default();
        program.add_function(b.finish().unwrap());
        let first = |program: &Program| program.functions[0].body().unwrap().blocks[0].instructions[0].kind.clone();
        prop_assert_eq!(first(&parse(&print(&program)).unwrap()), first(&program));
    }

    #[test]
    fn a_damaged_text_gives_errors_or_a_program(edits in prop::collection::vec(any::<(Index, Index)>(), 1..3), noise in name()) {
        let mut words: Vec<_> = VERSION_1.split_inclusive([' ', '(', '[']).collect();
        words.push(&noise);
        for (target, source) in edits {
            let target = target.index(words.len());
            words[target] = *source.get(&words);
        }
        let text = words.concat();
        match parse(&text) {
            Ok(program) => prop_assert!(validate(&program).is_err() || parse(&print(&program)).is_ok()),
            Err(errors) => prop_assert!(errors.iter().all(|error| text.get(error.range.clone()).is_some())),
        }
    }
}
