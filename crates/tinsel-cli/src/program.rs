//! Which program this is: `tinsel`, or one that `tinsel build` made, with a grammar inside.

use std::sync::OnceLock;

use tinsel_ship::Bundle;

static BUNDLE: OnceLock<Bundle> = OnceLock::new();

/// Must come before any other function of this module.
pub(crate) fn identify() -> anyhow::Result<()> {
    if let Some(bundle) = Bundle::of_this_program()? {
        BUNDLE.get_or_init(|| bundle);
    }
    Ok(())
}

/// The grammar inside, if this is a shipped program.
pub(crate) fn bundle() -> Option<&'static Bundle> {
    BUNDLE.get()
}

pub(crate) fn name() -> &'static str {
    bundle().map_or("tinsel", |bundle| &bundle.name)
}

pub(crate) fn version() -> &'static str {
    bundle().map_or(env!("CARGO_PKG_VERSION"), |bundle| &bundle.version)
}
