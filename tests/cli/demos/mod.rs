//! Tests of demos.
