//! The transcripts in the manual are what `rangerc` prints. Set `RANGER_BLESS` to rewrite them.

use std::fs;
use std::path::Path;

use crate::support::Project;

/// Saves each `licorne` block that starts with `// FILE`, and replays each `console` block.
fn replay(page: &str, project: &Project) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(page);
    let written = fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
    let mut commands = 0;
    let replay_block = |block: &str| {
        if let Some(source) = block.strip_prefix("licorne\n// ") {
            project.write(source.lines().next().unwrap(), format!("// {source}"));
        }
        let Some(transcript) = block.strip_prefix("console\n") else {
            return block.to_owned();
        };
        let mut replayed = String::from("console\n");
        for arguments in transcript
            .lines()
            .filter_map(|line| line.strip_prefix("$ rangerc "))
        {
            let run = project.run(arguments);
            replayed += &format!("$ rangerc {arguments}\n{}{}", run.stdout, run.stderr);
            commands += 1;
        }
        replayed
    };
    let replayed = written
        .split("```")
        .map(replay_block)
        .collect::<Vec<_>>()
        .join("```");
    assert!(commands > 0, "{page} has no transcript");
    if std::env::var_os("RANGER_BLESS").is_some() {
        fs::write(path, &replayed).unwrap();
    } else {
        assert_eq!(
            written, replayed,
            "{page} is out of date; run this test with RANGER_BLESS=1"
        );
    }
}

#[test]
fn the_tutorial_is_true() {
    replay("docs/tutorial.md", &Project::new(&[]));
}

#[test]
fn the_readme_is_true() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples/off_by_one.lic");
    let example = fs::read_to_string(path).unwrap();
    replay(
        "README.md",
        &Project::new(&[("examples/off_by_one.lic", &example)]),
    );
}
