//! Translates Murphi models into `.cxl`.
