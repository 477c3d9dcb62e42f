//! `--table`: a function given as a file.
