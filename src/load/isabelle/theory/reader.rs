//! Reads the arguments of one command.

use super::tokens::{Kind, Token};
use super::{ConstructorSpec, Declaration, Function, MAX_PRIORITY, Mixfix, Name, Style};
use crate::load::isabelle::symbols;

pub fn name_of(token: &Token) -> Name {
    Name { text: symbols::normalize(token.text.trim()), span: token.span }
}

/// Each method returns `None` if the command has another form.
pub struct Reader<'a> {
    pub tokens: &'a [Token<'a>],
    pub declarations: Vec<Declaration>,
}

impl<'a> Reader<'a> {
    pub fn new(tokens: &'a [Token<'a>]) -> Self {
        Reader { tokens, declarations: Vec::new() }
    }

    pub fn at(&self, offset: usize, text: &str) -> bool {
        self.tokens.get(offset).is_some_and(|token| token.is(text))
    }

    pub fn take(&mut self, accept: impl Fn(&Token) -> bool) -> Option<&'a Token<'a>> {
        let (token, rest) = self.tokens.split_first().filter(|(token, _)| accept(token))?;
        self.tokens = rest;
        Some(token)
    }

    pub fn eat(&mut self, text: &str) -> Option<()> {
        self.take(|token| token.is(text)).map(drop)
    }

    /// A word or a quotation: a name, a type or a term.
    pub fn text(&mut self) -> Option<Name> {
        self.take(|token| token.kind != Kind::Sign && !token.is("and") && !token.is("where")).map(name_of)
    }

    fn number(&mut self) -> Option<u32> {
        self.take(|token| token.text.parse::<u32>().is_ok())?.text.parse().ok()
    }

    fn skip_group(&mut self, open: &str, close: &str) {
        let mut depth = usize::from(self.eat(open).is_some());
        while let Some(token) = self.take(|_| depth > 0) {
            depth = depth + usize::from(token.is(open)) - usize::from(token.is(close));
        }
    }

    /// Skips the likes of `(input)` and `(in locale)`, and returns their tokens.
    pub fn options(&mut self) -> &'a [Token<'a>] {
        let before = self.tokens;
        while self.at(0, "(") && self.tokens.get(1).is_some_and(|token| !token.text.starts_with('\'')) {
            self.skip_group("(", ")");
        }
        &before[..before.len() - self.tokens.len()]
    }

    pub fn separated(&mut self, separator: &str, mut item: impl FnMut(&mut Self) -> Option<()>) -> Option<()> {
        item(self)?;
        while self.eat(separator).is_some() {
            item(self)?;
        }
        Some(())
    }

    /// The name that the command declares: the first one, which may be inside its equation.
    pub fn subject(&mut self) -> Option<Name> {
        self.type_parameters();
        self.skip_label();
        let Name { text, span } = self.text()?;
        let text = text.trim_start_matches(|symbol: char| symbol == '(' || symbol.is_whitespace());
        Some(Name { text: text[..symbols::name_length(text)].to_owned(), span })
    }

    fn type_parameters(&mut self) -> Vec<String> {
        let before = self.tokens;
        self.skip_group("(", ")");
        self.take(|token| token.text.starts_with('\''));
        let read = &before[..before.len() - self.tokens.len()];
        read.iter().filter(|token| token.text.starts_with('\'')).map(|token| name_of(token).text).collect()
    }

    /// Skips `name [attributes]:` before an equation.
    fn skip_label(&mut self) {
        if self.at(1, ":") || self.at(1, "[") {
            self.take(|token| token.kind == Kind::Word);
        }
        self.skip_group("[", "]");
        self.eat(":");
    }

    /// Reads the notation for `name`, if it has any.
    fn annotation(&mut self, name: &Name) -> Option<()> {
        if self.at(0, "(") {
            let mixfix = self.mixfix()?;
            self.declarations.push(Declaration::Notation { name: name.clone(), mixfix });
        }
        Some(())
    }

    pub fn mixfix(&mut self) -> Option<Mixfix> {
        self.eat("(")?;
        let infix = self.take(|token| ["infix", "infixl", "infixr"].iter().any(|keyword| token.is(keyword)));
        let template = self.take(|token| token.kind == Kind::Quoted)?.text;
        let mut priorities = Vec::new();
        if self.eat("[").is_some() {
            while let Some(priority) = self.number() {
                priorities.push(priority);
                self.eat(",");
            }
            self.eat("]")?;
        }
        let mixfix = match infix {
            Some(keyword) => Mixfix::infix(keyword.text, template, self.number()?),
            None => Mixfix::new(template, &priorities, self.number().unwrap_or(MAX_PRIORITY)),
        };
        self.eat(")").map(|()| mixfix)
    }

    /// `name :: type (mixfix)`
    fn typed_name(&mut self) -> Option<(Name, Name)> {
        let name = self.text()?;
        self.eat("::")?;
        let signature = self.text()?;
        self.annotation(&name)?;
        Some((name, signature))
    }

    pub fn constants(&mut self) -> Option<()> {
        while !self.tokens.is_empty() {
            let (name, signature) = self.typed_name()?;
            self.declarations.push(Declaration::Constant { name, signature: signature.span });
        }
        Some(())
    }

    pub fn synonym(&mut self) -> Option<()> {
        let (parameters, name) = (self.type_parameters(), self.text()?);
        self.eat("=")?;
        let body = self.text()?.span;
        self.declarations.push(Declaration::Synonym { name, parameters, body });
        Some(())
    }

    pub fn record(&mut self) -> Option<()> {
        let (parameters, name) = (self.type_parameters(), self.text()?);
        self.eat("=")?;
        let mut arguments = Vec::new();
        while arguments.is_empty() || !self.tokens.is_empty() {
            let (field, signature) = self.typed_name()?;
            arguments.push((Some(field), signature));
        }
        let make = Name { text: "make".to_owned(), span: name.span };
        let constructors = vec![ConstructorSpec { name: make, discriminator: None, arguments }];
        self.declarations.push(Declaration::Datatype { name, parameters, constructors, is_record: true });
        Some(())
    }

    pub fn datatype(&mut self) -> Option<()> {
        let (parameters, name) = (self.type_parameters(), self.text()?);
        self.eat("=")?;
        let mut constructors = Vec::new();
        self.separated("|", |reader| reader.constructor().map(|constructor| constructors.push(constructor)))?;
        self.declarations.push(Declaration::Datatype { name, parameters, constructors, is_record: false });
        Some(())
    }

    fn constructor(&mut self) -> Option<ConstructorSpec> {
        let discriminator = if self.at(1, ":") { self.text().filter(|_| self.eat(":").is_some()) } else { None };
        let name = self.text()?;
        let mut arguments = Vec::new();
        loop {
            if self.at(0, "(") && self.at(2, ":") {
                let (_, selector, _, signature) = (self.eat("("), self.text()?, self.eat(":"), self.text()?);
                self.eat(")")?;
                arguments.push((Some(selector), signature));
            } else if let Some(signature) = self.text() {
                arguments.push((None, signature));
            } else {
                self.annotation(&name)?;
                return Some(ConstructorSpec { name, discriminator, arguments });
            }
        }
    }

    pub fn functions(&mut self, keyword: &str) -> Option<()> {
        let style = match keyword {
            "abbreviation" => Style::Abbreviation,
            "primrec" => Style::Primitive,
            "function" => Style::Unproved,
            _ => Style::Total,
        };
        let mut heads = Vec::new();
        if self.tokens.iter().any(|token| token.is("where")) {
            self.separated("and", |reader| {
                let name = reader.text()?;
                let signature = if reader.eat("::").is_some() { Some(reader.text()?.span) } else { None };
                reader.annotation(&name)?;
                heads.push((name, signature));
                Some(())
            })?;
            self.eat("where")?;
        } else {
            heads.push((Reader::new(self.tokens).subject()?, None));
        }
        let mut equations = Vec::new();
        self.separated("|", |reader| {
            reader.skip_label();
            reader.take(|token| token.kind == Kind::Quoted).map(|equation| equations.push(equation.span))
        })?;
        if self.at(0, "for") {
            self.tokens = &[];
        }
        for (name, signature) in heads {
            let function = Function { signature, equations: equations.clone(), style };
            self.declarations.push(Declaration::Function { name, function });
        }
        Some(())
    }
}
