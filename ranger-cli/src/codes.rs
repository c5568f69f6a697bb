//! The diagnostic codes of all crates, and their documentation.

use ircorne::Code;

use crate::compilation::is_ir_text;

/// Every code, by name.
pub(crate) fn all() -> Vec<&'static Code> {
    let mut codes = [licorne_front::codes::ALL, ranger_check::codes::ALL].concat();
    codes.sort_by_key(|code| code.name);
    codes.dedup();
    codes
}

/// The first paragraph of the explanation, on one line.
pub(crate) fn summary(code: &Code) -> String {
    let paragraph = code
        .explanation
        .trim()
        .lines()
        .take_while(|line| !line.trim().is_empty());
    paragraph.map(str::trim).collect::<Vec<_>>().join(" ")
}

/// The explanation and the example.
pub(crate) fn markdown(code: &Code) -> String {
    let (explanation, example) = (code.explanation.trim(), code.example.trim());
    let language = if is_ir_text(example) {
        "irc"
    } else {
        "licorne"
    };
    let severity = code.severity;
    format!("{explanation}\n\nThis program gets the {severity}:\n\n```{language}\n{example}\n```\n")
}
