//! The owner of each slot in each state, stored whole.
