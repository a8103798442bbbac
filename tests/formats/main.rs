//! Reading, writing, converting, drawing and playing games.

mod conversion;
mod diagnostics;
mod files;
mod foreign;
mod manual;
mod round_trip;
mod schema;
mod support;
