//! Reads a document through Rust types that `build.rs` generates from its grammar.

use tinsel::{Call, Error, Workspace};

use crate::recipe::types::Amount;
use crate::recipe::{Recipe, StepProduction};

mod recipe {
    include!(concat!(env!("OUT_DIR"), "/recipe.rs"));
}

struct Kitchen(&'static [&'static str]);

impl recipe::Externs for Kitchen {
    fn in_stock(&self, _: Call<'_>, ingredient: String) -> Result<bool, String> {
        Ok(self.0.contains(&&*ingredient))
    }
}

fn main() -> Result<(), Error> {
    let language = recipe::language(Kitchen(&["flour"]))?;
    let mut workspace = Workspace::new();
    let id = workspace.open(&language, "bread", "add 200 g flour; wait 30 min; add 2 x eggs;");

    let recipe = Recipe::cast(workspace.document(id)?.root()).expect("the root is a `Recipe`");
    for step in recipe.steps() {
        let StepProduction::Add(add) = step.production() else { continue };
        // A text with a syntax error may lack any child.
        let (Some(quantity), Some(ingredient)) = (add.quantity(), add.ingredient()) else {
            continue;
        };
        match quantity.amount()? {
            Amount::Grams(grams) => println!("weigh {grams} g of {}", ingredient.text()),
            Amount::Pieces(count) => println!("count {count} {}", ingredient.text()),
        }
    }
    println!("{} minutes in all", recipe.minutes()?);
    for diagnostic in workspace.diagnostics(id)? {
        println!("{diagnostic}");
    }
    Ok(())
}
