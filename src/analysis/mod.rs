//! Cliques, lemmas and the embedding.
