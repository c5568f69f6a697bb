//! The shape of the IR that the checker and the language server rely on.

use ircorne::{Callee, Exit, Function, InstructionKind, Operation, Origin, ValueId};
use licorne_front::{FileId, PRELUDE, Span};

use crate::{accepted, function, quote};

fn instructions(function: &Function) -> impl Iterator<Item = &ircorne::Instruction> {
    (function.body().unwrap().blocks.iter()).flat_map(|block| &block.instructions)
}

#[test]
fn origins_round_trip() {
    assert_eq!(Span::decode(Origin::default()), None);
    for file in [FileId::Prelude, FileId::Source(0), FileId::Source(65_533)] {
        for (start, end) in [(0, 0), (7, 9), (60_000_000, 64_000_000)] {
            let span = Span { file, start, end };
            assert_eq!(Span::decode(span.encode()), Some(span));
        }
    }
}

#[test]
fn origins_cover_their_constructs() {
    let text = "fn f(n: [0..]) -> Int { while n > 1 { (n + 1) / f(-2) } if n > 0 { return n } }";
    let lowered = accepted(text);
    let f = function(&lowered, "f");
    assert_eq!(quote(text, f.origin), "f");
    assert_eq!(quote(text, f.parameters[0].origin), "n: [0..]");
    let defined = instructions(f).filter(|each| matches!(each.kind, InstructionKind::Define(..)));
    let defined: Vec<_> = defined.map(|each| quote(text, each.origin)).collect();
    assert!(defined.ends_with(&["n", "1", "n + 1", "-2", "f(-2)", "(n + 1) / f(-2)", "n"]));
    let returns = f
        .body()
        .unwrap()
        .blocks
        .iter()
        .filter(|each| matches!(each.exit, Exit::Return(_)));
    let returns: Vec<_> = returns
        .map(|block| quote(text, block.exit_origin))
        .collect();
    assert_eq!(returns, ["}", "return n"]);
    assert_eq!(
        quote(text, lowered.loops[0]),
        "while n > 1 { (n + 1) / f(-2) }"
    );
    assert_eq!(lowered.statements.len(), 4);
}

#[test]
fn logic_branches_only_where_the_right_side_may_need_the_left() {
    for (condition, branches) in [
        ("0 <= i && i < n", false),
        ("0 <= i && i < n && !stop", false),
        ("i == 1 || i == 2", false),
        ("m != null && m < 5", true),
        ("stop || m < 5", true),
        ("0 <= i && (m == null || m < 5)", true),
        ("i < n && i + 1 < n", true),
        ("i < n && f(i, n, m, stop)", true),
    ] {
        let text = format!("fn f(i: Int, n: Int, m: Int?, stop: Bool) -> Bool = {condition}");
        let lowered = accepted(&text);
        let blocks = &function(&lowered, "f").body().unwrap().blocks;
        assert_eq!(blocks.len() > 1, branches, "{condition}");
    }
}

#[test]
fn an_object_calls_itself_on_its_receiver() {
    let lowered = accepted("object O { fn f() { f(); O.f(); this.f() } }");
    let receivers = instructions(function(&lowered, "f")).map(|each| match &each.kind {
        InstructionKind::Define(_, Operation::Call { callee, .. }) => callee.clone(),
        other => panic!("{other:?}"),
    });
    let expected = Callee::Method(ValueId::THIS, "f".into());
    assert_eq!(receivers.collect::<Vec<_>>(), vec![expected; 3]);
}

#[test]
fn only_the_reachable_prelude_is_lowered() {
    let declared = |text: &str| {
        let lowered = accepted(text);
        let types = lowered
            .program
            .types
            .iter()
            .map(|each| each.name.to_string());
        let prelude = lowered
            .program
            .functions()
            .filter(|(id, _)| lowered.is_prelude(*id));
        let names = types.chain(prelude.map(|(_, each)| each.name.to_string()));
        names.collect::<Vec<_>>().join(" ")
    };
    assert_eq!(declared("fn f() {}"), "");
    assert_eq!(declared("fn f(a: Array[Int]) {}"), "Array at set");
    assert_eq!(declared("fn f() { new Nil() }"), "Nil List Cons");
    assert_eq!(
        declared("class Array fn f(a: Array) { a.toList() }"),
        "Array"
    );
    assert_eq!(
        declared("class List fn f(a: Array[List]) { a.toList() }"),
        "List Array List Cons Nil at set toList"
    );
}

#[test]
fn references_lead_to_declarations() {
    let text = "record P(x: Int) fn f(p: P) { val q = new P(x = p.x()); println(q); f(q) }";
    let references = accepted(text).references;
    let in_text = |origin| Span::decode(origin).unwrap().file == FileId::Source(0);
    let found = references
        .iter()
        .filter(|each| in_text(each.usage))
        .map(|each| {
            let name = quote(text, each.usage);
            let source = if in_text(each.definition) {
                text
            } else {
                PRELUDE.text
            };
            assert_eq!(quote(source, each.definition), name);
            name
        });
    assert_eq!(
        found.collect::<Vec<_>>(),
        ["P", "P", "x", "p", "x", "println", "q", "f", "q"]
    );
}
