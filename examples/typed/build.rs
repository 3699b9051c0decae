fn main() -> Result<(), tinsel::Error> {
    tinsel::typed::build("src/recipe.ag")
}
