//! Lowers the files named on the command line as one program, and prints the diagnostics and the
//! speed: `cargo run --release -p licorne-front --example lower -- FILE...`.

use std::error::Error;
use std::time::Instant;

use licorne_front::{FileId, SourceFile, Span, lower};

fn main() -> Result<(), Box<dyn Error>> {
    let names: Vec<_> = std::env::args().skip(1).collect();
    let texts = names.iter().map(std::fs::read_to_string);
    let texts = texts.collect::<Result<Vec<_>, _>>()?;
    let files = names.iter().zip(&texts);
    let files: Vec<_> = files
        .map(|(name, text)| SourceFile::new(name, text))
        .collect();

    let start = Instant::now();
    let lowered = lower(&files);
    let elapsed = start.elapsed();

    for diagnostic in &lowered.diagnostics {
        if let Some(span) = Span::decode(diagnostic.origin)
            && let FileId::Source(index) = span.file
        {
            let line = texts[index][..span.start].matches('\n').count() + 1;
            print!("{}:{line}: ", names[index]);
        }
        println!("{}: {}", diagnostic.code.name, diagnostic.message);
    }
    let lines: usize = texts.iter().map(|text| text.lines().count()).sum();
    eprintln!("{lines} lines in {elapsed:.2?}");
    ircorne::validate(&lowered.program).map_err(|faults| format!("{faults:?}").into())
}
