//! The declarations that a generated function uses, gathered as text.

use crate::{FunctionId, Program, TypeId, text};

/// Declarations in the text form, each of which starts a line.
#[derive(Default)]
pub(super) struct Library {
    /// The sections that are in use, each with its text as it stands.
    sections: Vec<(&'static str, String)>,
}

impl Library {
    pub(super) fn add(&mut self, section: &'static str) {
        if !self.sections.iter().any(|(known, _)| *known == section) {
            self.sections.push((section, section.into()));
        }
    }

    /// Makes a slip in a section that was added.
    pub(super) fn spoil(&mut self, section: &'static str, right: &str, wrong: &str) {
        debug_assert!(section.contains(right));
        for (_, text) in self
            .sections
            .iter_mut()
            .filter(|(known, _)| *known == section)
        {
            *text = text.replace(right, wrong);
        }
    }

    /// The position of `name` among the declarations that start with one of the keywords.
    fn position(&self, keywords: &[&str], name: &str) -> usize {
        let lines = self.sections.iter().flat_map(|(_, text)| text.lines());
        let starts = lines.filter_map(|line| {
            line.trim_start()
                .trim_start_matches("pure ")
                .split_once(' ')
        });
        let mut declarations = starts.filter(|(keyword, _)| keywords.contains(keyword));
        let position =
            declarations.position(|(_, rest)| rest.split(['[', '(', ' ']).next() == Some(name));
        position.expect("a piece adds its section before it uses a name")
    }

    pub(super) fn type_id(&self, name: &str) -> TypeId {
        TypeId::new(self.position(
            &["class", "record", "interface", "datatype", "object"],
            name,
        ))
    }

    pub(super) fn function_id(&self, name: &str) -> FunctionId {
        FunctionId::new(self.position(&["fn"], name))
    }

    pub(super) fn into_program(self) -> Program {
        let sections: Vec<_> = self.sections.into_iter().map(|(_, text)| text).collect();
        text::parse(&format!("ircorne 1\n{}", sections.join("\n")))
            .expect("the sections are well formed")
    }
}
