//! Reading, writing, converting, drawing and playing games.

mod conversion;
mod diagnostics;
mod drawing;
mod files;
mod foreign;
mod manual;
mod playing;
mod round_trip;
mod schema;
mod support;
