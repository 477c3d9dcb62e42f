//! The checker as its users run it, on certificates from a naive model and from `wta-verify`.

mod atlas;
mod attachments;
mod claims;
mod cliques;
mod command;
mod corpus;
mod distortion;
mod folders;
mod gates;
mod layers;
mod limits;
mod membership;
mod model;
mod sampling;
mod signatures;
mod support;
mod sweeps;
