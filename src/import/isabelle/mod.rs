//! Translates Isabelle theories into `.cxl`.
