//! Which conjuncts rely on which.
