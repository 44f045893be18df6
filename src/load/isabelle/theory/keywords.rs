//! The commands of Isabelle/HOL, by what they can do to the meaning of a later term. A command is skipped only if it
//! is listed here as harmless.

/// Commands that define a constant by equations.
pub const DEFINING: &[&str] = &["definition", "abbreviation", "fun", "function", "primrec"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Declares constants.
    Constants,
    /// Declares types, and perhaps constants with them.
    Types,
    /// Changes what names or symbols mean, in a way that is followed.
    Naming,
    /// May be followed by `begin`.
    Target,
    /// `begin`, `end`, `private` and `qualified`.
    Structure,
    /// States a goal, or goes on with a proof.
    Proof,
    /// Ends a proof.
    ProofEnd,
    /// Harmless, and takes one text.
    Remark,
    /// Harmless: it is about facts, proof tools, generated code or printing.
    Harmless,
    /// Runs ML, which can change anything.
    Program,
    /// Not known to be harmless.
    Unknown,
}

#[rustfmt::skip]
pub fn role(word: &str) -> Option<Role> {
    Some(match word {
        "definition" | "abbreviation" | "fun" | "function" | "primrec" | "consts" | "inductive" | "inductive_set"
        | "coinductive" | "coinductive_set" | "axiomatization" | "lift_definition" | "partial_function" | "primcorec"
        | "primcorecursive" | "corec" | "corecursive" | "quotient_definition" => Role::Constants,

        "datatype" | "record" | "type_synonym" | "typedef" | "typedecl" | "codatatype" | "quotient_type"
        | "datatype_record" | "type_alias" => Role::Types,

        "hide_const" | "hide_type" | "notation" | "no_notation" | "type_notation" | "no_type_notation" | "syntax"
        | "no_syntax" | "nonterminal" | "translations" | "alias" | "adhoc_overloading" | "no_adhoc_overloading"
        | "unbundle" | "interpretation" | "global_interpretation" => Role::Naming,

        "locale" | "class" | "instantiation" | "overloading" | "context" | "experiment" | "bundle" | "open_bundle"
        | "notepad" => Role::Target,

        "begin" | "end" | "private" | "qualified" => Role::Structure,

        "lemma" | "theorem" | "corollary" | "proposition" | "schematic_goal" | "termination" | "instance" | "subclass"
        | "sublocale" | "specification" | "code_pred" | "proof" | "apply" | "using" | "unfolding" | "subgoal"
        | "including" | "supply" => Role::Proof,
        _ if is_inner_step(word) => Role::Proof,

        "by" | "qed" | "done" | "sorry" | "oops" => Role::ProofEnd,

        "text" | "txt" | "text_raw" | "chapter" | "section" | "subsection" | "subsubsection" | "paragraph"
        | "subparagraph" | "term" | "typ" | "prop" | "ML_val" | "ML_command" | "print_translation"
        | "typed_print_translation" | "print_ast_translation" => Role::Remark,

        "lemmas" | "declare" | "named_theorems" | "hide_fact" | "hide_class" | "default_sort" | "inductive_cases"
        | "inductive_simps" | "fun_cases" | "simps_of_case" | "case_of_simps" | "datatype_compat" | "setup_lifting"
        | "lifting_forget" | "lifting_update" | "derive" | "method" | "method_setup" | "simproc_setup"
        | "syntax_consts" | "syntax_types" | "external_file" | "bibtex_file" | "generate_file"
        | "export_generated_files" | "export_code" | "code_printing" | "code_datatype" | "code_identifier"
        | "code_reserved" | "code_thms" | "code_deps" | "value" | "values" | "thm" | "prf" | "full_prf"
        | "find_theorems" | "find_consts" | "find_unused_assms" | "unused_thms" | "thm_deps" | "thm_oracles"
        | "thy_deps" | "class_deps" | "locale_deps" | "sledgehammer" | "sledgehammer_params" | "nitpick"
        | "nitpick_params" | "nunchaku" | "nunchaku_params" | "quickcheck" | "quickcheck_params"
        | "quickcheck_generator" | "try" | "try0" | "solve_direct" | "smt_status" | "print_abbrevs"
        | "print_antiquotations" | "print_attributes" | "print_bnfs" | "print_bundles" | "print_case_translations"
        | "print_cases" | "print_claset" | "print_classes" | "print_codeproc" | "print_codesetup" | "print_coercions"
        | "print_commands" | "print_context" | "print_definitions" | "print_defn_rules" | "print_facts"
        | "print_induct_rules" | "print_inductives" | "print_interps" | "print_locale" | "print_locales"
        | "print_methods" | "print_options" | "print_orders" | "print_quotients" | "print_record" | "print_rules"
        | "print_simpset" | "print_state" | "print_statement" | "print_syntax" | "print_term_bindings"
        | "print_theorems" | "print_theory" | "print_trans_rules" => Role::Harmless,

        "ML" | "ML_file" | "ML_file_debug" | "ML_file_no_debug" | "ML_export" | "SML_file" | "SML_file_debug"
        | "SML_file_no_debug" | "SML_import" | "SML_export" | "setup" | "local_setup" | "attribute_setup"
        | "declaration" | "syntax_declaration" | "parse_translation" | "parse_ast_translation" | "oracle"
        | "code_reflect" => Role::Program,

        "no_translations" | "judgment" | "free_constructors" | "old_rep_datatype" | "old_datatype" | "bnf" | "copy_bnf"
        | "lift_bnf" | "bnf_axiomatization" | "functor" | "recdef" | "statespace" | "nominal_datatype"
        | "nominal_primrec" | "atom_decl" | "fixrec" | "cpodef" | "pcpodef" | "friend_of_corec" | "code_lazy_type"
        | "code_monad" | "time_fun" | "time_function" | "time_definition" | "realizers" | "realizability"
        | "extract_type" => Role::Unknown,

        _ => return None,
    })
}

/// Whether a proof may follow the command, outside any other proof.
#[rustfmt::skip]
pub fn may_state_a_goal(word: &str, role: Role) -> bool {
    matches!(role, Role::Constants | Role::Types | Role::Naming)
        || matches!(
            word,
            "lemma" | "theorem" | "corollary" | "proposition" | "schematic_goal" | "termination" | "instance"
            | "subclass" | "sublocale" | "specification" | "code_pred" | "notepad"
        )
}

/// Whether `word` is a step that comes only inside a proof, and never straight after a declaration.
#[rustfmt::skip]
pub fn is_inner_step(word: &str) -> bool {
    matches!(
        word,
        "have" | "hence" | "show" | "thus" | "then" | "from" | "with" | "note" | "fix" | "assume" | "presume" | "define"
        | "consider" | "obtain" | "guess" | "let" | "write" | "case" | "next" | "defer" | "prefer" | "apply_end" | "also"
        | "moreover" | "finally" | "ultimately" | "back" | "include" | "interpret" | "ML_prf"
    )
}

/// Whether `word` is a keyword that continues a command.
#[rustfmt::skip]
pub fn is_minor(word: &str) -> bool {
    matches!(
        word,
        "and" | "where" | "for" | "if" | "in" | "is" | "when" | "fixes" | "assumes" | "constrains" | "defines" | "notes"
        | "includes" | "opening" | "rewrites" | "monos" | "morphisms" | "parametric" | "module_name" | "file"
        | "file_prefix" | "checking" | "constant" | "type_constructor" | "type_class" | "class_instance"
        | "class_relation" | "code_module"
    )
}

/// The role of a command that a theory's header declares to be of this kind.
pub fn role_of_kind(kind: &str) -> Role {
    let stays_in_proof = kind.starts_with("prf_") || kind.starts_with("qed") || kind == "next_block";
    match kind {
        _ if stays_in_proof => Role::Proof,
        _ if kind == "diag" || kind.starts_with("document_") => Role::Harmless,
        _ => Role::Unknown,
    }
}

/// Whether an attribute changes how terms are read.
pub fn is_syntax_attribute(word: &str) -> bool {
    matches!(word, "coercion" | "coercion_enabled" | "coercion_map" | "coercion_args" | "case_translation")
}

/// Whether a bundle of Isabelle/HOL only adds notation that the prelude lacks.
pub fn is_harmless_bundle(name: &str) -> bool {
    matches!(name, "lattice_syntax" | "lifting_syntax" | "cardinal_syntax")
}

/// Whether `name` may be one of the syntax constants behind the forms that the parser has built in.
pub fn may_be_builtin_syntax(name: &str) -> bool {
    #[rustfmt::skip]
    const STEMS: &[&str] = &[
        "_abs", "_all", "_appl", "_arg", "_ball", "_bex", "_bind", "_bracket", "_carg", "_case", "_coll", "_const", "_ex",
        "_field", "_filter", "_finset", "_idt", "_lambda", "_lc", "_let", "_list", "_lupd", "_map", "_not_ex",
        "_numeral", "_pattern", "_position", "_pttrn", "_record", "_setcompr", "_tapp", "_tuple", "_type", "_upd",
    ];
    let name = name.to_lowercase();
    !name.starts_with('_') || STEMS.iter().any(|stem| name.starts_with(stem))
}

/// Whether `word` is a proof method that often stands alone.
#[rustfmt::skip]
pub fn is_common_method(word: &str) -> bool {
    matches!(
        word,
        "auto" | "simp" | "simp_all" | "blast" | "force" | "fastforce" | "fast" | "clarsimp" | "safe" | "metis" | "meson"
        | "smt" | "arith" | "linarith" | "presburger" | "argo" | "eval" | "assumption" | "rule" | "standard"
    )
}
