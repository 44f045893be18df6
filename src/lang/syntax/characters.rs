//! Names for characters that have no place in a model.

/// "`$` (U+0024)", or "U+200B (zero-width space)" for one that cannot be seen.
pub fn describe(character: char) -> String {
    let code = format!("U+{:04X}", u32::from(character));
    match (invisible_name(character), look_alike(character)) {
        (Some(name), _) => format!("{code} ({name})"),
        (None, Some((name, _))) => format!("`{character}` ({code}, {name})"),
        (None, None) => format!("`{character}` ({code})"),
    }
}

/// What to do about it, if that is known.
pub fn remedy(character: char) -> Option<String> {
    let invisible = || invisible_name(character).map(|_| "it cannot be seen; delete it, or type the line again".into());
    look_alike(character).map(|(_, plain)| format!("write the plain `{plain}`")).or_else(invisible)
}

fn look_alike(character: char) -> Option<(&'static str, char)> {
    Some(match character {
        '“' | '”' | '„' | '‘' | '’' => ("a curly quote", '"'),
        '‐' | '‑' | '–' | '—' | '−' => ("a typographic dash", '-'),
        _ => return None,
    })
}

fn invisible_name(character: char) -> Option<&'static str> {
    Some(match character {
        '\0' => "null",
        '\u{1b}' => "escape",
        '\u{ad}' => "soft hyphen",
        '\u{2002}' => "en space",
        '\u{2003}' => "em space",
        '\u{2009}' => "thin space",
        '\u{200b}' => "zero-width space",
        '\u{200c}' => "zero-width non-joiner",
        '\u{200d}' => "zero-width joiner",
        '\u{200e}' => "left-to-right mark",
        '\u{200f}' => "right-to-left mark",
        '\u{2028}' => "line separator",
        '\u{2029}' => "paragraph separator",
        '\u{202f}' => "narrow no-break space",
        '\u{2060}' => "word joiner",
        '\u{3000}' => "ideographic space",
        '\u{61c}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => "a control of text direction",
        '\u{fe00}'..='\u{fe0f}' | '\u{e0100}'..='\u{e01ef}' => "a variation selector",
        '\u{115f}' | '\u{1160}' | '\u{3164}' | '\u{ffa0}' => "a Hangul filler",
        _ if character.is_control() => "a control character",
        _ if character.is_whitespace() => "a special space",
        // The standard library escapes what is not printable by itself.
        _ if !character.is_ascii() && character.escape_debug().len() > 1 => "an invisible or combining character",
        _ => return None,
    })
}
