//! Reading, writing, converting, drawing and playing games.

mod conversion;
mod diagnostics;
mod drawing;
mod files;
mod foreign;
mod hoa;
mod manual;
mod pdaaal;
mod playing;
mod round_trip;
mod saturation;
mod schema;
mod support;
