//! Holds the languages of the open documents.
//!
//! A node lends out the names in its grammar for as long as the database is borrowed. So a language
//! lies in a salsa input, which can be emptied just when nothing borrows the database. salsa never
//! frees an input, so those that fall out of use serve the next language, also of other `Documents`.

use std::sync::Arc;

use parking_lot::Mutex;
use salsa::{Database, Setter};

use crate::Language;

#[salsa::input]
pub(crate) struct Place {
    #[returns(ref)]
    content: Option<Language>,
}

impl Place {
    pub(crate) fn language(self, db: &dyn Database) -> &Language {
        self.content(db).as_ref().expect("an open document holds on to its language")
    }
}

#[derive(Clone, Default, salsa::SalsaValue)]
struct Vacant(Arc<Mutex<Vec<Place>>>);

impl PartialEq for Vacant {
    fn eq(&self, other: &Vacant) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

/// It reads nothing, so it runs once in each database.
#[salsa::tracked(returns(clone))]
fn vacant(_db: &dyn Database) -> Vacant {
    Vacant::default()
}

pub(crate) struct Shelf {
    /// Each with the number of documents that use it.
    taken: Mutex<Vec<(Place, usize)>>,
    vacant: Vacant,
}

impl Shelf {
    pub(crate) fn new(db: &dyn Database) -> Shelf {
        Shelf { taken: Mutex::default(), vacant: salsa::attach_allow_change(db, || vacant(db)) }
    }

    /// Counts one more document of a language.
    pub(crate) fn take(&self, db: &mut dyn Database, language: &Language) -> Place {
        let mut taken = self.taken.lock();
        if let Some((place, users)) =
            taken.iter_mut().find(|it| it.0.language(db).is_same(language))
        {
            *users += 1;
            return *place;
        }
        let place = self.vacant.0.lock().pop().unwrap_or_else(|| Place::new(db, None));
        place.set_content(db).to(Some(language.clone()));
        taken.push((place, 1));
        place
    }

    /// Counts one less.
    pub(crate) fn give_back(&self, db: &mut dyn Database, place: Place) {
        let mut taken = self.taken.lock();
        taken.iter_mut().filter(|it| it.0 == place).for_each(|(_, users)| *users -= 1);
        for (place, _) in taken.extract_if(.., |(_, users)| *users == 0) {
            place.set_content(db).to(None);
            self.vacant.0.lock().push(place);
        }
    }
}

impl Drop for Shelf {
    fn drop(&mut self) {
        self.vacant.0.lock().extend(self.taken.get_mut().iter().map(|(place, _)| *place));
    }
}
