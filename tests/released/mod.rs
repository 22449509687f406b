//! What has been made public, used as its users do. Add to these files, and never loosen them.
//!
//! Which sequence a site gets is no part of the promise, and neither is text meant for people.

mod command;
mod divisor;
mod json;
mod packages;
mod pass;

/// One site of each outcome, and a lone quotient, which is not a site.
const MIXED: &str = "function %mixed(i32, i32) -> i32, i32, i32, i32 {
block0(v0: i32, v1: i32):
    v2 = iconst.i32 -95
    @0007 v3 = srem v0, v2
    v4 = urem v0, v1
    v5 = iconst.i32 7
    v6 = urem v1, v5
    v7 = iconst.i32 0
    v8 = urem v0, v7
    v9 = udiv v0, v5
    return v3, v4, v8, v9
}";
