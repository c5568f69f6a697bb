//! `rangerc lsp`: diagnostics, programs and the protocol.

mod editor;
mod features;
mod incremental;
mod neovim;

use serde_json::{Value, json};

use self::editor::Editor;
use crate::support::{FAULTY, SAFE};

const LIBRARY: &str = "fn half(n: [0..]) -> [0..] = n / 2\n";
const CLIENT: &str = "fn use() -> Int = half(4)\n";

#[test]
fn diagnostics_follow_the_unsaved_text() {
    let mut editor = Editor::start(&[("my code/main.lic", SAFE)]);
    editor.open_with("my code/main.lic", &FAULTY.replace('\n', "\r\n"));
    assert_eq!(editor.error_lines("my code/main.lic"), [4]);
    editor.edit("my code/main.lic", "<=", "<");
    assert_eq!(editor.error_lines("my code/main.lic"), [0; 0]);
}

#[test]
fn positions_count_utf16_units() {
    let mut editor = Editor::start(&[]);
    editor.open_with(
        "new.lic",
        "fn f(x: Int) { print(\"\u{1f980}\u{e9}\"); print(nowhere) }",
    );
    assert_eq!(
        editor.diagnostics("new.lic")[0]["range"],
        editor.range_of("new.lic", "nowhere")
    );
    editor.edit("new.lic", "nowhere", "x");
    assert_eq!(editor.error_lines("new.lic"), [0; 0]);
}

#[test]
fn every_half_written_state_gets_an_answer() {
    let mut editor = Editor::start(&[("done.lic", "fn f(x: Int) -> Int = 1 / x\n")]);
    editor.open_with("new.lic", " ");
    for end in 1..=SAFE.len() {
        let written = editor.text("new.lic").to_owned();
        editor.edit("new.lic", &written, &SAFE[..end]);
        editor.ask_about_all("inlayHint", "new.lic");
        assert_eq!(editor.error_lines("done.lic"), [1]);
    }
    assert_eq!(editor.error_lines("new.lic"), [0; 0]);
}

#[test]
fn a_burst_of_edits_ends_in_the_diagnostics_of_the_last() {
    let mut editor = Editor::start(&[("main.lic", SAFE)]);
    editor.open("main.lic");
    for _ in 0..100 {
        editor.type_over("main.lic", "i < a", "i <= a");
        editor.type_over("main.lic", "i <= a", "i < a");
    }
    editor.edit("main.lic", "i < a", "\ni <= a");
    assert_eq!(editor.error_lines("main.lic"), [5]);
}

#[test]
fn a_changed_signature_reaches_a_file_that_is_not_open() {
    let mut editor = Editor::start(&[("lib/half.lic", LIBRARY), ("app/use.lic", CLIENT)]);
    editor.open("lib/half.lic");
    editor.edit("lib/half.lic", "n: [0..]", "n: [5..]");
    assert_eq!(editor.error_lines("app/use.lic"), [1]);
    let declared = &editor.diagnostics("app/use.lic")[0]["relatedInformation"][0];
    assert_eq!(declared["location"]["uri"], editor.uri("lib/half.lic"));
    editor.notify(
        "textDocument/didClose",
        json!({"textDocument": {"uri": editor.uri("lib/half.lic")}}),
    );
    editor.await_errors("app/use.lic", &[]);
}

#[test]
fn a_file_that_appears_on_disk_joins_the_program() {
    let mut editor = Editor::start(&[("use.lic", CLIENT)]);
    editor.open("use.lic");
    assert_eq!(editor.error_lines("use.lic"), [1]);
    editor.project.write("half.lic", LIBRARY);
    editor.notify("workspace/didChangeWatchedFiles", json!({"changes": []}));
    editor.await_errors("use.lic", &[]);
}

#[test]
fn independent_programs_are_checked_apart() {
    let mut editor = Editor::start(&[
        ("examples/safe.lic", SAFE),
        ("examples/faulty.lic", FAULTY),
        ("examples/two/half.lic", &format!("{LIBRARY}{SAFE}")),
        ("examples/two/use.lic", CLIENT),
    ]);
    for (name, lines) in [("safe", &[][..]), ("two/use", &[]), ("faulty", &[4])] {
        assert_eq!(editor.error_lines("examples/faulty.lic"), [0; 0]);
        editor.open(&format!("examples/{name}.lic"));
        assert_eq!(editor.error_lines(&format!("examples/{name}.lic")), lines);
    }
}

#[test]
fn a_clash_in_a_program_whose_files_need_each_other_is_an_error() {
    let both = format!("{CLIENT}{SAFE}");
    let mut editor = Editor::start(&[("a.lic", &format!("{LIBRARY}{SAFE}")), ("b.lic", &both)]);
    editor.open("b.lic");
    assert_eq!(editor.diagnostics("b.lic")[0]["code"], "duplicate-name");
}

#[test]
fn the_grouping_can_be_chosen() {
    let mut editor =
        Editor::start_with("--programs file", &[("a.lic", LIBRARY), ("b.lic", CLIENT)]);
    editor.open("b.lic");
    assert_eq!(editor.diagnostics("b.lic")[0]["code"], "unknown-name");
    let mut editor = Editor::start_with("--programs folder", &[("a.lic", SAFE), ("b.lic", SAFE)]);
    editor.open("b.lic");
    assert_eq!(editor.diagnostics("b.lic")[0]["code"], "duplicate-name");
}

#[test]
fn a_file_that_cannot_be_read_is_not_passed_over() {
    let mut editor = Editor::start(&[("main.lic", SAFE), ("data.lic", "\0\0\0\0\0\0")]);
    editor.open("main.lic");
    assert!(
        editor.diagnostics("main.lic")[0]["message"]
            .as_str()
            .unwrap()
            .contains("data.lic")
    );
}

#[test]
fn bad_messages_are_refused_and_the_server_goes_on() {
    let mut editor = Editor::start(&[("main.lic", FAULTY)]);
    editor.notify("textDocument/didOpen", json!({"textDocument": 7}));
    assert_eq!(
        editor
            .request("textDocument/hover", json!({}))
            .unwrap_err()
            .code,
        -32602
    );
    assert_eq!(
        editor
            .request("textDocument/rename", json!({}))
            .unwrap_err()
            .code,
        -32601
    );
    let far = json!({"textDocument": {"uri": editor.uri("main.lic")}, "position": {"line": 99, "character": 99}});
    assert_eq!(
        editor.request("textDocument/hover", far.clone()).unwrap(),
        Value::Null
    );
    editor.open("main.lic");
    assert_eq!(
        editor.request("textDocument/hover", far).unwrap(),
        Value::Null
    );
    assert_eq!(editor.error_lines("main.lic"), [4]);
}

#[test]
fn the_exit_status_tells_whether_there_was_a_shutdown() {
    assert_eq!(Editor::start(&[]).exit(), Some(1));
    let mut editor = Editor::start(&[]);
    editor.request("shutdown", Value::Null).unwrap();
    assert_eq!(editor.exit(), Some(0));
}
