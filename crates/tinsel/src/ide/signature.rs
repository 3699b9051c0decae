//! The parameters of the call around the cursor, from the attribute `signature`.

use super::attributes::value;
use super::cursor::token_before;
use super::{Category, highlights};
use crate::fix::tokens;
use crate::{Child, Document, Node};

const OPENERS: [&str; 3] = ["(", "[", "{"];
const CLOSERS: [&str; 3] = [")", "]", "}"];

/// What a call takes, and how far it has been typed.
#[derive(Debug)]
pub struct Signature {
    /// The whole signature.
    pub label: String,
    /// Parts of the label, in order.
    pub parameters: Vec<String>,
    /// The argument that the cursor is in, from 0. There may be more than parameters.
    pub argument: usize,
}

/// Of the innermost call whose arguments the cursor is in.
pub fn signature(document: Document<'_>, offset: usize) -> Option<Signature> {
    token_before(document, offset)?.parent().ancestors().find_map(|call| {
        let found = value(call, "signature")?.to::<Option<(String, Vec<String>)>>();
        let (label, parameters) = found.ok()??;
        Some(Signature { label, parameters, argument: argument(call, offset)? })
    })
}

/// Counts commas in the text, since the argument that is being typed may not be in the tree yet.
fn argument(call: Node<'_>, offset: usize) -> Option<usize> {
    let children = call.children();
    // The first child is what is called. The brackets may be those of a list of arguments.
    let mut firsts = children.iter().skip(1).filter_map(|child| match child {
        Child::Node(node) => node.children().into_iter().next()?.into_token(),
        Child::Token(token) => Some(token.clone()),
    });
    let Some(opener) = firsts.find(|it| OPENERS.contains(&it.text())) else {
        // As in `max a b`, a space starts the next argument.
        let written = children.iter().filter(|it| tokens((*it).clone()).next().is_some());
        let ended = written.filter(|it| it.range().end < offset).count();
        return ended.checked_sub(1);
    };
    (opener.range().end <= offset).then_some(())?;
    let (mut depth, mut commas) = (0usize, 0);
    let signs = highlights(call.document(), opener.range().end..offset);
    for (range, _) in signs.filter(|it| it.1 == Category::Punctuation) {
        match &*call.document().slice(range).ok()? {
            sign if OPENERS.contains(&sign) => depth += 1,
            sign if CLOSERS.contains(&sign) => depth = depth.checked_sub(1)?,
            sign => commas += usize::from(depth == 0 && sign == ","),
        }
    }
    Some(commas)
}
