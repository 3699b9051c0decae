//! The values of strings and numbers.

use num_rational::BigRational;

/// The text with its escapes resolved and each line break a `\n`, or the first bad escape.
pub(crate) fn unescape(text: &str) -> Result<String, &str> {
    let mut value = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(offset) = rest.find(['\\', '\r']) {
        value.push_str(&rest[..offset]);
        rest = &rest[offset..];
        let (c, length) = match rest.strip_prefix('\r') {
            Some(after) => ('\n', 1 + usize::from(after.starts_with('\n'))),
            None => escape(rest).ok_or_else(|| &rest[..rest.ceil_char_boundary(2)])?,
        };
        value.push(c);
        rest = &rest[length..];
    }
    Ok(value + rest)
}

fn escape(text: &str) -> Option<(char, usize)> {
    let c = match text[1..].chars().next()? {
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        '0' => '\0',
        c @ ('\\' | '"' | '\'' | '{' | '}') => c,
        'u' => {
            let (digits, _) = text.strip_prefix("\\u{")?.split_once('}')?;
            let c = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
            return Some((c, digits.len() + 4));
        }
        _ => return None,
    };
    Some((c, 2))
}

/// What a quoted literal stands for. The parser has reported its mistakes.
pub(crate) fn unquote(text: &str) -> String {
    let mut inside = text.chars();
    inside.next();
    inside.next_back();
    unescape(inside.as_str()).unwrap_or_else(|_| inside.as_str().to_owned())
}

/// A literal as it is written.
pub fn quote(value: &str) -> String {
    let escaped = value.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_control() => c.escape_default().to_string(),
        _ => c.to_string(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

pub(crate) fn integer(text: &str) -> Option<i128> {
    let digits = text.replace('_', "");
    match digits.strip_prefix("0x") {
        Some(digits) => i128::from_str_radix(digits, 16).ok(),
        None => digits.parse().ok(),
    }
}

/// `None` if it has more than a thousand digits, written or by its exponent.
pub(crate) fn decimal(text: &str) -> Option<BigRational> {
    const MAX_DIGITS: usize = 1000;
    let text = text.replace('_', "");
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent: i32 = exponent.parse().ok()?;
    if mantissa.len() > MAX_DIGITS || exponent.unsigned_abs() as usize > MAX_DIGITS {
        return None;
    }
    let digits: BigRational = format!("{whole}{fraction}").parse().ok()?;
    Some(digits * BigRational::from_integer(10.into()).pow(exponent - fraction.len() as i32))
}
