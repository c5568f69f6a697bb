//! SARIF 2.1.0, which code-scanning services read.

use serde_json::{Value, json};

use super::Results;
use crate::compilation::{Compilation, Place};
use crate::finding::Finding;
use crate::fixes::VerifiedFix;
use crate::terminal::harmless;
use crate::{codes, uri};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

pub(super) fn document(results: &Results) -> Value {
    let codes = codes::all();
    let rules = codes.iter().map(|code| {
        json!({
            "id": code.name,
            "shortDescription": {"text": codes::summary(code)},
            "fullDescription": {"text": code.explanation.trim()},
            "help": {"text": code.explanation.trim(), "markdown": codes::markdown(code)},
            "defaultConfiguration": {"level": code.severity.to_string()},
        })
    });
    let found = results.findings.iter().map(|finding| {
        let rule = codes
            .iter()
            .position(|code| code.name == finding.diagnostic.code.name);
        result(results.compilation, finding, rule)
    });
    json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {
                "name": "rangerc",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": Value::from_iter(rules),
            }},
            "columnKind": "unicodeCodePoints",
            "newlineSequences": ["\r\n", "\n", "\r"],
            "results": Value::from_iter(found),
        }],
    })
}

fn result(compilation: &Compilation, finding: &Finding, rule: Option<usize>) -> Value {
    let found = &finding.diagnostic;
    let mut lines = vec![found.message.clone()];
    lines.extend(finding.notes());
    let labels = found
        .labels
        .iter()
        .filter(|label| compilation.knows(label.origin));
    let related = labels.enumerate().map(|(id, label)| {
        json!({
            "id": id,
            "physicalLocation": location(&compilation.place(label.origin)),
            "message": message(&[&label.message]),
        })
    });
    json!({
        "ruleId": found.code.name,
        "ruleIndex": rule.map_or(json!(-1), Value::from),
        "level": found.code.severity.to_string(),
        "message": message(&lines),
        "locations": [{"physicalLocation": location(&compilation.place(found.origin))}],
        "relatedLocations": Value::from_iter(related),
        "fixes": Value::from_iter(finding.fixes.iter().filter_map(|found| fix(compilation, found))),
    })
}

fn fix(compilation: &Compilation, fix: &VerifiedFix) -> Option<Value> {
    let replacements = fix.edits.iter().map(|edit| {
        json!({
            "deletedRegion": region(&compilation.place_of(edit.span)),
            "insertedContent": {"text": edit.text},
        })
    });
    Some(json!({
        "description": message(&[&fix.message]),
        "artifactChanges": [{
            "artifactLocation": artifact(&compilation.place_of(fix.edits.first()?.span)),
            "replacements": Value::from_iter(replacements),
        }],
    }))
}

fn message(lines: &[impl AsRef<str>]) -> Value {
    let lines: Vec<_> = lines.iter().map(|line| harmless(line.as_ref())).collect();
    json!({"text": lines.join("\n")})
}

fn location(place: &Place) -> Value {
    json!({"artifactLocation": artifact(place), "region": region(place)})
}

fn artifact(place: &Place) -> Value {
    json!({"uri": uri::from_path(place.path)})
}

fn region(Place { start, end, .. }: &Place) -> Value {
    json!({
        "startLine": start.line,
        "startColumn": start.column,
        "endLine": end.line,
        "endColumn": end.column,
    })
}
