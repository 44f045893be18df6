//! Picks the declarations out of a theory, and passes over its proofs.

use super::tokens::{Kind, Token, tokenize};
use super::{ConstructorSpec, Declaration, Function, MAX_PRIORITY, Mixfix, Name, Theory};
use crate::import::isabelle::{fault, symbols};
use crate::source::{FileId, Span};

/// Commands that define a constant by equations.
pub const DEFINING: &[&str] = &["definition", "abbreviation", "fun", "function", "primrec"];
#[rustfmt::skip]
const OTHER_CONSTANTS: &[&str] = &[
    "inductive", "inductive_set", "coinductive", "coinductive_set", "axiomatization", "lift_definition",
    "partial_function", "primcorec", "corec", "hide_const",
];
const OTHER_TYPES: &[&str] = &["typedef", "typedecl", "codatatype", "quotient_type", "hide_type"];
/// Commands whose `begin` opens a block in which definitions take hidden parameters.
const TARGETS: &[&str] = &["locale", "class", "instantiation", "overloading", "context", "experiment", "bundle"];
/// Further words that start a command, and so end the one before.
#[rustfmt::skip]
const OTHER_COMMANDS: &[&str] = &[
    "datatype", "record", "type_synonym", "notation", "consts", "begin", "end", "lemma", "lemmas", "theorem",
    "corollary", "proposition", "schematic_goal", "declare", "value", "values", "term", "typ", "thm", "prop", "text",
    "txt", "text_raw", "chapter", "section", "subsection", "subsubsection", "paragraph", "subparagraph", "ML",
    "ML_file", "ML_val", "setup", "local_setup", "method", "method_setup", "termination", "by", "apply", "proof",
    "sorry", "oops", "using", "unfolding", "instance", "interpretation", "global_interpretation", "sublocale",
    "export_code", "code_pred", "code_printing", "find_theorems", "find_consts", "named_theorems", "no_notation",
    "type_notation", "syntax", "no_syntax", "translations", "nonterminal", "sledgehammer_params", "nitpick_params",
    "quickcheck_params", "print_theorems", "notepad", "unbundle", "private", "qualified", "hide_fact", "derive",
    "inductive_cases", "inductive_simps", "fun_cases", "setup_lifting", "datatype_compat", "specification",
];

fn starts_command(token: &Token) -> bool {
    let lists = [DEFINING, OTHER_CONSTANTS, OTHER_TYPES, TARGETS, OTHER_COMMANDS];
    token.kind == Kind::Word && lists.iter().any(|list| list.contains(&token.text))
}

pub fn read_theory(file: FileId, text: &str) -> Theory {
    let mut tokens = Vec::new();
    let mut theory = Theory { fault: tokenize(file, text, &mut tokens).err(), ..Theory::default() };
    // A word with a type after it is a name, even if it looks like a command.
    for at in 1..tokens.len() {
        if tokens[at].is("::") && starts_command(&tokens[at - 1]) {
            tokens[at - 1].kind = Kind::Quoted;
        }
    }
    let header = tokens.iter().position(|token| token.is("theory"));
    let Some((header, begin)) = header.zip(tokens.iter().position(|token| token.is("begin"))).filter(|(a, b)| a < b)
    else {
        theory
            .fault
            .get_or_insert(fault(Span::new(file, 0..0), "a theory starts with `theory NAME imports ... begin`"));
        return theory;
    };
    let imports = tokens[header..begin].iter().skip_while(|token| !token.is("imports")).skip(1);
    theory.imports = imports.take_while(|token| !token.is("keywords") && !token.is("abbrevs")).map(name_of).collect();

    // For each open block, whether it has parameters.
    let mut blocks = vec![false];
    let mut opens_target = false;
    for command in tokens[begin + 1..].chunk_by(|_, next| !starts_command(next)) {
        match command[0].text {
            "begin" => blocks.push(opens_target || blocks.last() == Some(&true)),
            "end" if blocks.len() == 1 => return theory,
            "end" => drop(blocks.pop()),
            _ => theory.commands.extend(read_command(command, blocks.last() == Some(&true))),
        }
        opens_target = !command[0].is("context") || command.len() > 1;
    }
    let last = tokens[tokens.len() - 1].span;
    theory.fault.get_or_insert(fault(last, "the theory stops here, without its `end`"));
    theory
}

fn name_of(token: &Token) -> Name {
    Name { text: symbols::normalize(token.text.trim()), span: token.span }
}

/// A command that cannot be used still declares its name, so that it hides an earlier one and a use of it is refused.
fn read_command(tokens: &[Token], in_target: bool) -> Option<Vec<Declaration>> {
    let keyword = tokens[0].text;
    let mut reader = Reader { tokens: &tokens[1..], declarations: Vec::new() };
    let in_target = in_target || tokens.get(2).is_some_and(|token| token.is("in"));
    let is_type = OTHER_TYPES.contains(&keyword) || matches!(keyword, "datatype" | "record" | "type_synonym");
    reader.skip_options();
    let subject = Reader { tokens: reader.tokens, declarations: Vec::new() }.subject();
    let understood = match keyword {
        "datatype" => reader.separated("and", Reader::datatype),
        "record" => reader.record(),
        "type_synonym" => reader.synonym(),
        "notation" => reader.separated("and", Reader::notation),
        "consts" => reader.constants(),
        _ if DEFINING.contains(&keyword) => reader.functions(keyword != "primrec"),
        _ if is_type || OTHER_CONSTANTS.contains(&keyword) => None,
        _ => return None,
    };
    let reason = match understood {
        _ if in_target => "declarations inside a locale, a class or a context are not supported".to_owned(),
        Some(()) if reader.tokens.is_empty() => return Some(reader.declarations),
        _ if OTHER_TYPES.contains(&keyword) || OTHER_CONSTANTS.contains(&keyword) => {
            format!("`{keyword}` is not supported")
        }
        _ => format!("this form of `{keyword}` is not supported"),
    };
    (keyword != "notation").then_some(vec![Declaration::Unsupported { name: subject?, is_type, reason }])
}

/// Reads one command. Each method returns `None` if the command has another form.
struct Reader<'a> {
    tokens: &'a [Token<'a>],
    declarations: Vec<Declaration>,
}

impl<'a> Reader<'a> {
    fn at(&self, offset: usize, text: &str) -> bool {
        self.tokens.get(offset).is_some_and(|token| token.is(text))
    }

    fn take(&mut self, accept: impl Fn(&Token) -> bool) -> Option<&'a Token<'a>> {
        let (token, rest) = self.tokens.split_first().filter(|(token, _)| accept(token))?;
        self.tokens = rest;
        Some(token)
    }

    fn eat(&mut self, text: &str) -> Option<()> {
        self.take(|token| token.is(text)).map(drop)
    }

    /// A word or a quotation: a name, a type or a term.
    fn text(&mut self) -> Option<Name> {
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

    fn skip_options(&mut self) {
        while self.at(0, "(") && self.tokens.get(1).is_some_and(|token| !token.text.starts_with('\'')) {
            self.skip_group("(", ")");
        }
    }

    fn separated(&mut self, separator: &str, mut item: impl FnMut(&mut Self) -> Option<()>) -> Option<()> {
        item(self)?;
        while self.eat(separator).is_some() {
            item(self)?;
        }
        Some(())
    }

    /// The name that the command declares: the first one, which may be inside its equation.
    fn subject(mut self) -> Option<Name> {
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
    fn mixfix(&mut self, name: &Name) -> Option<()> {
        if self.eat("(").is_none() {
            return Some(());
        }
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
        self.declarations.push(Declaration::Notation { name: name.clone(), mixfix });
        self.eat(")")
    }

    fn notation(&mut self) -> Option<()> {
        let name = self.text()?;
        self.mixfix(&name)
    }

    /// `name :: type (mixfix)`
    fn typed_name(&mut self) -> Option<(Name, Name)> {
        let name = self.text()?;
        self.eat("::")?;
        let signature = self.text()?;
        self.mixfix(&name)?;
        Some((name, signature))
    }

    fn constants(&mut self) -> Option<()> {
        while !self.tokens.is_empty() {
            let (name, signature) = self.typed_name()?;
            self.declarations.push(Declaration::Constant { name, signature: signature.span });
        }
        Some(())
    }

    fn synonym(&mut self) -> Option<()> {
        let (parameters, name) = (self.type_parameters(), self.text()?);
        self.eat("=")?;
        let body = self.text()?.span;
        self.declarations.push(Declaration::Synonym { name, parameters, body });
        Some(())
    }

    fn record(&mut self) -> Option<()> {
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

    fn datatype(&mut self) -> Option<()> {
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
                self.mixfix(&name)?;
                return Some(ConstructorSpec { name, discriminator, arguments });
            }
        }
    }

    fn functions(&mut self, completed: bool) -> Option<()> {
        let mut heads = Vec::new();
        if self.tokens.iter().any(|token| token.is("where")) {
            self.separated("and", |reader| {
                let name = reader.text()?;
                let signature = if reader.eat("::").is_some() { Some(reader.text()?.span) } else { None };
                reader.mixfix(&name)?;
                heads.push((name, signature));
                Some(())
            })?;
            self.eat("where")?;
        } else {
            heads.push((Reader { tokens: self.tokens, declarations: Vec::new() }.subject()?, None));
        }
        let mut equations = Vec::new();
        self.separated("|", |reader| {
            reader.skip_label();
            reader.take(|token| token.kind == Kind::Quoted).map(|equation| equations.push(equation.span))
        })?;
        if self.at(0, "for") {
            self.tokens = &[];
        }
        self.skip_unknown_command();
        for (name, signature) in heads {
            let function = Function { signature, equations: equations.clone(), completed };
            self.declarations.push(Declaration::Function { name, function });
        }
        Some(())
    }

    /// After the last equation, a word other than `if` can only start a command that is not listed here.
    fn skip_unknown_command(&mut self) {
        if self.tokens.first().is_some_and(|token| token.kind == Kind::Word && !token.is("if")) {
            self.tokens = &[];
        }
    }
}
