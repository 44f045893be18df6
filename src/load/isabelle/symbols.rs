//! Isabelle's two spellings of a symbol: `\<and>` and `∧`.

use std::hash::BuildHasher;

#[rustfmt::skip]
const SYMBOLS: &[(&str, char)] = &[
    ("and", '∧'), ("or", '∨'), ("not", '¬'), ("longrightarrow", '⟶'), ("noteq", '≠'), ("Rightarrow", '⇒'),
    ("open", '‹'), ("close", '›'), ("comment", '―'), ("lparr", '⦇'), ("rparr", '⦈'), ("lambda", 'λ'), ("le", '≤'),
    ("ge", '≥'), ("in", '∈'), ("notin", '∉'), ("forall", '∀'), ("exists", '∃'), ("nexists", '∄'), ("equiv", '≡'),
    ("longleftrightarrow", '⟷'), ("Longrightarrow", '⟹'), ("And", '⋀'), ("times", '×'), ("circ", '∘'),
    ("union", '∪'), ("inter", '∩'), ("subseteq", '⊆'), ("subset", '⊂'), ("supseteq", '⊇'), ("mapsto", '↦'),
    ("rightharpoonup", '⇀'), ("leftarrow", '←'), ("rightarrow", '→'), ("leftrightarrow", '↔'), ("leadsto", '↝'),
    ("Leftarrow", '⇐'), ("hookrightarrow", '↪'), ("up", '↑'), ("down", '↓'), ("langle", '⟨'), ("rangle", '⟩'),
    ("lbrakk", '⟦'), ("rbrakk", '⟧'), ("lfloor", '⌊'), ("rfloor", '⌋'), ("lceil", '⌈'), ("rceil", '⌉'),
    ("guillemotleft", '«'), ("guillemotright", '»'), ("oplus", '⊕'), ("ominus", '⊖'), ("otimes", '⊗'),
    ("odot", '⊙'), ("cdot", '⋅'), ("bullet", '∙'), ("star", '⋆'), ("turnstile", '⊢'), ("Turnstile", '⊨'),
    ("lhd", '⊲'), ("rhd", '⊳'), ("triangleleft", '◃'), ("triangleright", '▹'), ("sqsubseteq", '⊑'),
    ("squnion", '⊔'), ("sqinter", '⊓'), ("preceq", '≼'), ("prec", '≺'), ("approx", '≈'), ("sim", '∼'),
    ("bottom", '⊥'), ("top", '⊤'), ("bar", '¦'), ("parallel", '∥'), ("^sub", '⇩'), ("^sup", '⇧'),
    ("alpha", 'α'), ("beta", 'β'), ("gamma", 'γ'), ("delta", 'δ'), ("epsilon", 'ε'), ("zeta", 'ζ'), ("eta", 'η'),
    ("theta", 'θ'), ("iota", 'ι'), ("kappa", 'κ'), ("mu", 'μ'), ("nu", 'ν'), ("xi", 'ξ'), ("pi", 'π'), ("rho", 'ρ'),
    ("sigma", 'σ'), ("tau", 'τ'), ("upsilon", 'υ'), ("phi", 'φ'), ("chi", 'χ'), ("psi", 'ψ'), ("omega", 'ω'),
    ("Gamma", 'Γ'), ("Delta", 'Δ'), ("Theta", 'Θ'), ("Lambda", 'Λ'), ("Xi", 'Ξ'), ("Pi", 'Π'), ("Sigma", 'Σ'),
    ("Upsilon", 'Υ'), ("Phi", 'Φ'), ("Psi", 'Ψ'), ("Omega", 'Ω'),
];

/// Symbols outside the table get a private-use character: letters such as `\<A>` here, and the others a plane lower.
const PRIVATE_LETTERS: u32 = 0x10_0000;
const PRIVATE_SIGNS: u32 = 0xf_0000;
const LONGEST_NAME: usize = 32;

/// The symbol that `text` starts with, and its length in bytes.
pub fn first(text: &str) -> Option<(char, usize)> {
    match escaped_name(text) {
        Some(name) => Some((known(name).unwrap_or_else(|| private(name)), name.len() + 3)),
        None => text.chars().next().map(|symbol| (symbol, symbol.len_utf8())),
    }
}

fn escaped_name(text: &str) -> Option<&str> {
    let rest = text.strip_prefix("\\<")?;
    let end =
        rest.bytes().take(LONGEST_NAME).position(|byte| !byte.is_ascii_alphanumeric() && !b"^_".contains(&byte))?;
    (rest.as_bytes()[end] == b'>').then(|| &rest[..end])
}

fn known(name: &str) -> Option<char> {
    SYMBOLS.iter().find(|(known, _)| *known == name).map(|&(_, symbol)| symbol)
}

fn private(name: &str) -> char {
    let is_letter = matches!(name.as_bytes(), [_]) || matches!(name.as_bytes(), [a, b] if a == b);
    let plane = if is_letter { PRIVATE_LETTERS } else { PRIVATE_SIGNS };
    let offset = rustc_hash::FxBuildHasher.hash_one(name) % 0xfffd;
    char::from_u32(plane + offset as u32).unwrap_or(char::REPLACEMENT_CHARACTER)
}

/// Each symbol of `text`, with its offset.
pub fn scan(text: &str) -> impl Iterator<Item = (usize, char)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let (symbol, length) = first(&text[at..])?;
        at += length;
        Some((at - length, symbol))
    })
}

/// One character for each symbol, so that the two spellings compare equal.
pub fn normalize(text: &str) -> String {
    scan(text).map(|(_, symbol)| symbol).collect()
}

/// `text` as Isabelle's editor shows it.
pub fn to_unicode(text: &str) -> String {
    let shown = |(at, symbol): (usize, char), out: &mut String| match escaped_name(&text[at..]) {
        Some(name) if symbol as u32 >= PRIVATE_SIGNS => out.push_str(&text[at..at + name.len() + 3]),
        _ => out.push(symbol),
    };
    let mut out = String::new();
    scan(text).for_each(|symbol| shown(symbol, &mut out));
    out
}

/// `text` as Isabelle stores it.
pub fn to_ascii(text: &str) -> String {
    let mut out = String::new();
    for symbol in text.chars() {
        match SYMBOLS.iter().find(|&&(_, known)| known == symbol) {
            Some((name, _)) => out.extend(["\\<", name, ">"]),
            None => out.push(symbol),
        }
    }
    out
}

pub fn is_letter(symbol: char) -> bool {
    (symbol.is_alphabetic() && symbol != 'λ') || symbol as u32 >= PRIVATE_LETTERS
}

pub fn continues_name(symbol: char) -> bool {
    is_letter(symbol) || symbol.is_ascii_digit() || matches!(symbol, '_' | '\'' | '⇩')
}

/// The length in bytes of the name, perhaps qualified, that `text` starts with.
pub fn name_length(text: &str) -> usize {
    let mut at = 0;
    while let Some((symbol, length)) = first(&text[at..]) {
        let qualifies = symbol == '.' && at > 0 && first(&text[at + 1..]).is_some_and(|(next, _)| is_letter(next));
        if !continues_name(symbol) && !qualifies {
            break;
        }
        at += length;
    }
    at
}

/// The length of the nested comment that `text` starts with, if it ends.
pub fn comment_length(text: &str) -> Option<usize> {
    let (bytes, mut at, mut depth) = (text.as_bytes(), 2, 1usize);
    while depth > 0 {
        match bytes.get(at..at + 2)? {
            b"(*" => (depth, at) = (depth + 1, at + 2),
            b"*)" => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
    Some(at)
}

/// The range inside the cartouche that `text` starts with, and its whole length, if it ends.
pub fn cartouche(text: &str) -> Option<(std::ops::Range<usize>, usize)> {
    let (_, start) = first(text).filter(|&(symbol, _)| symbol == '‹')?;
    let mut depth = 0usize;
    let (end, _) = scan(text).find(|&(_, symbol)| {
        depth = depth + usize::from(symbol == '‹') - usize::from(symbol == '›');
        depth == 0
    })?;
    Some((start..end, end + first(&text[end..])?.1))
}

/// The length of the formal comment, such as `― ‹text›`, that `text` starts with.
pub fn remark_length(text: &str) -> Option<usize> {
    let markers = ["\\<comment>", "―", "\\<^cancel>", "⌦", "\\<^marker>", "\\<^latex>"];
    let rest = markers.iter().find_map(|marker| text.strip_prefix(marker))?.trim_start();
    Some(text.len() - rest.len() + cartouche(rest)?.1)
}
