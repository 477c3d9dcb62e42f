//! The checker as its users run it, on certificates from a naive model and from `wta-verify`.

mod atlas;
mod attachments;
mod claims;
mod cliques;
mod command;
mod corpus;
mod distortion;
mod fleet;
mod fleet_gates;
mod fleet_model;
mod folders;
mod gates;
mod layers;
mod limits;
mod membership;
mod model;
mod sampling;
mod search;
mod signatures;
mod support;
mod sweeps;
