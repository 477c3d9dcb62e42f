//! `--exec`: a function given as a program.
