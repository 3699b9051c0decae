//! `parse GRAMMAR FILE...`: prints the milliseconds that it takes to parse the files to lossless trees.
//! Loading the grammar and reading the files do not count.

use std::error::Error;
use std::time::Instant;

use tinsel_syntax::Limits;

fn main() -> Result<(), Box<dyn Error>> {
    let mut paths = std::env::args().skip(1);
    let grammar = paths.next().ok_or("usage: parse GRAMMAR FILE...")?;
    let loaded = tinsel_grammar::load(
        &grammar,
        &std::fs::read_to_string(&grammar)?,
        &mut |import| {
            Ok(import.found(std::fs::read_to_string(import.path).map_err(|it| it.to_string())?))
        },
        &Limits::default(),
    );
    let (_, parser) = loaded.language.ok_or("the grammar has errors")?;
    let texts = paths.map(std::fs::read_to_string).collect::<Result<Vec<_>, _>>()?;
    let start = Instant::now();
    for text in &texts {
        std::hint::black_box(parser.parse(text));
    }
    println!("{}", start.elapsed().as_secs_f64() * 1e3);
    Ok(())
}
