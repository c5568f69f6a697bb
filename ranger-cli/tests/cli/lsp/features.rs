//! Hover, inlay hints, go to definition and quick fixes.

use serde_json::Value;

use super::editor::Editor;
use crate::support::SAFE;

fn editor_on(text: &str) -> Editor {
    let mut editor = Editor::start(&[("main.lic", text)]);
    editor.open("main.lic");
    editor
}

fn hover(editor: &mut Editor, marker: &str) -> String {
    let shown = editor.ask("hover", "main.lic", marker);
    shown["contents"]["value"]
        .as_str()
        .unwrap_or_default()
        .lines()
        .nth(1)
        .unwrap_or_default()
        .to_owned()
}

#[test]
fn hover_shows_the_range_at_that_point() {
    let mut editor = editor_on(&format!(
        "{SAFE}fn f(digit: [0 .. 9]) -> Int {{\n    val next = digit + 1;\n    return next;\n}}\n"
    ));
    assert_eq!(hover(&mut editor, "i);"), "i: [0 ..< a.length()]");
    assert_eq!(hover(&mut editor, "digit:"), "digit: [0 .. 9]");
    assert_eq!(hover(&mut editor, "next ="), "next: [1 .. 10]");
    assert_eq!(hover(&mut editor, "+ 1"), "[1 .. 10]");
    assert!(hover(&mut editor, "for").starts_with("invariant: "));
    editor.edit("main.lic", "[0 .. 9]", "[0 .. 4]");
    assert_eq!(hover(&mut editor, "next;"), "next: [1 .. 5]");
}

#[test]
fn inlay_hints_show_ranges_and_invariants_and_move_with_the_text() {
    let mut editor = editor_on(&format!(
        "fn f(digit: [0 .. 9]) {{ val next = digit + 1; val own: Int = next }}\n{SAFE}"
    ));
    for _ in 0..2 {
        let hints = editor.ask_about_all("inlayHint", "main.lic");
        let [range, invariant] = &hints[..] else {
            panic!("{hints:?}")
        };
        assert_eq!(range["label"], ": [1 .. 10]");
        assert_eq!(
            range["position"],
            editor.range_of("main.lic", "val next")["end"]
        );
        assert!(
            invariant["label"]
                .as_str()
                .unwrap()
                .starts_with("invariant: ")
        );
        assert_eq!(
            invariant["position"],
            editor.range_of("main.lic", "i += 1) {")["end"]
        );
        editor.edit("main.lic", "fn f", "\n  fn f");
    }
}

#[test]
fn a_definition_is_found_across_files_and_by_the_receiver() {
    let library = "interface Named { fn name(this) -> String = \"?\" }\nclass Cat : Named\nclass Dog(public name: String)\nfn greet(s: String) {}\n";
    let client = "fn f(cat: Cat, dog: Dog) {\n    greet(cat.name() + dog.name());\n}\n";
    let mut editor = Editor::start(&[("pets.lic", library), ("main.lic", client)]);
    editor.open("main.lic");
    for (marker, file, line) in [
        ("greet", "pets.lic", 3),
        ("name() +", "pets.lic", 0),
        ("name());", "pets.lic", 2),
        ("cat.", "main.lic", 0),
    ] {
        let found = editor.ask("definition", "main.lic", marker);
        assert_eq!(found.as_array().unwrap().len(), 1, "{marker}");
        assert_eq!(found[0]["uri"], editor.uri(file));
        assert_eq!(found[0]["range"]["start"]["line"], line, "{marker}");
    }
}

#[test]
fn a_definition_in_the_prelude_opens_a_copy_of_it() {
    let mut editor = editor_on(SAFE);
    let found = editor.ask("definition", "main.lic", "at(");
    let copy =
        std::fs::read_to_string(&found[0]["uri"].as_str().unwrap()["file://".len()..]).unwrap();
    let line = found[0]["range"]["start"]["line"].as_u64().unwrap() as usize;
    assert!(copy.lines().nth(line).unwrap().contains("fn at("));
}

#[test]
fn each_quick_fix_clears_its_error() {
    let text = "fn put(a: Array[Int], i: Int) {\n    print(\"\u{1f980}\"); a.set(i, 0);\n}\n";
    let actions = editor_on(text).ask_about_all("codeAction", "main.lic");
    assert_eq!(actions.len(), 3, "{actions:#?}");
    for action in actions {
        assert_eq!(action["kind"], "quickfix");
        let edits = action["edit"]["changes"]
            .as_object()
            .unwrap()
            .values()
            .next()
            .unwrap();
        let mut editor = editor_on(text);
        let as_change =
            |edit: &Value| serde_json::json!({"range": edit["range"], "text": edit["newText"]});
        editor.change(
            "main.lic",
            edits
                .as_array()
                .unwrap()
                .iter()
                .rev()
                .map(as_change)
                .collect(),
        );
        editor.settle();
        assert_eq!(editor.error_lines("main.lic"), [0; 0], "{action}");
    }
}
