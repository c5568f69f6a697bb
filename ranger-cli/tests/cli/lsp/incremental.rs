//! After an edit the server rechecks what the edit can affect, and no more.

use super::editor::Editor;

const PROGRAM: &str = "\
typealias Digit = [0 .. 9]
typealias Cell = Digit
datatype Shape
record Dot : Shape
record Bar(width: [1..]) : Shape
interface Sized { pure fn size(this) -> [1..] }
pure fn limit() -> [5..] = 5
fn source() -> [1..] = 3
fn store(c: Cell) {}
fn below(n: [0 .. limit()]) {}
fn viaResult() -> Int = 1 / source()
fn viaAlias() { store(9) }
fn viaMention() { below(5) }
fn viaMethod(s: Sized) -> Int = 1 / s.size()
fn viaField(b: Bar) -> Int = 1 / b.width()
fn viaCases(s: Shape) -> Int { if s is Dot { return 0 }; if s is Bar { return 1 } }
fn faulty() { store(10) }
";

/// Makes one edit, and returns the lines with errors and how many functions were checked again.
fn after(old: &str, new: &str) -> (Vec<u64>, usize) {
    let mut editor = Editor::start(&[("main.lic", PROGRAM)]);
    editor.open("main.lic");
    assert_eq!(editor.error_lines("main.lic"), [17]);
    editor.edit("main.lic", old, new);
    let (kept, text) = (
        editor.diagnostics("main.lic").to_vec(),
        editor.text("main.lic").to_owned(),
    );
    let checked = editor.log.split(' ').nth(1).unwrap().parse().unwrap();

    let mut fresh = Editor::start(&[("main.lic", &text)]);
    fresh.open("main.lic");
    let without_folder = |found: &[_], editor: &Editor| {
        serde_json::json!(found)
            .to_string()
            .replace(&editor.uri(""), "")
    };
    assert_eq!(
        without_folder(&kept, &editor),
        without_folder(fresh.diagnostics("main.lic"), &fresh)
    );
    (editor.error_lines("main.lic"), checked)
}

#[test]
fn shifted_lines_and_new_spacing_recheck_nothing() {
    assert_eq!(
        after("typealias Digit", "// Digits.\n\ntypealias Digit"),
        (vec![19], 0)
    );
    assert_eq!(after("{ store(10) }", "{\n  store( 10 )\n}"), (vec![18], 0));
}

#[test]
fn new_declarations_recheck_only_themselves() {
    assert_eq!(
        after(
            "datatype",
            "record Unused; typealias Too = Int; fn first() {}\ndatatype"
        ),
        (vec![18], 1)
    );
}

#[test]
fn a_body_concerns_only_its_function() {
    assert_eq!(after("[1..] = 3", "[1..] = 0"), (vec![8, 17], 1));
}

#[test]
fn a_signature_concerns_its_callers() {
    assert_eq!(
        after("source() -> [1..]", "source() -> [0..]"),
        (vec![11, 17], 2)
    );
    assert_eq!(after("fn source()", "fn renamed()").0, [11, 17]);
}

#[test]
fn an_alias_concerns_whoever_reaches_it() {
    assert_eq!(after("[0 .. 9]", "[0 .. 8]"), (vec![12, 17], 3));
    assert_eq!(after("[0 .. 9]", "[0 .. 10]"), (vec![], 3));
}

#[test]
fn a_pure_function_concerns_the_types_that_mention_it() {
    assert_eq!(after("-> [5..]", "-> [4..]"), (vec![13, 17], 3));
    assert_eq!(after("[5..] = 5", "[5..] = 6"), (vec![17], 3));
}

#[test]
fn a_member_concerns_the_calls_of_its_name() {
    assert_eq!(
        after("size(this) -> [1..]", "size(this) -> [0..]"),
        (vec![14, 17], 2)
    );
    assert_eq!(after("width: [1..]", "width: [0..]").0, [15, 17]);
}

#[test]
fn a_new_case_concerns_the_users_of_its_datatype() {
    assert_eq!(
        after("record Dot", "record Ring : Shape; record Dot").0,
        [16, 17]
    );
}

#[test]
fn the_declarations_are_checked_again_when_one_changes() {
    assert_eq!(
        after("record Dot : Shape", "record Dot : Shape, Sized").0,
        [4, 17]
    );
}

#[test]
fn an_edit_inside_a_body_moves_the_diagnostics_of_the_others() {
    let longer = "store(9);\n  // ½\n  store(11);\n  store(1) }";
    assert_eq!(after("store(9) }", longer), (vec![14, 20], 1));
    assert_eq!(after("{ below(5) }", "{ below(6) }"), (vec![13, 17], 1));
    assert_eq!(after("store(10)", "store(1)"), (vec![], 1));
}

#[test]
fn an_edit_that_leaves_its_body_is_not_taken_for_a_local_one() {
    let another = "store(9) }\nfn other() { store(12) }";
    assert_eq!(after("store(9) }", another).0, [13, 18]);
    let namesake = "store(9) } fn source() { store(9) }";
    assert!(after("store(9) }", namesake).0.contains(&12));
    after("store(9) }", "store(9) /* }");
}
