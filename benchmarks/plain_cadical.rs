//! The CaDiCaL that recurve links, on a DIMACS file and with nothing around it: the peer for formulas read as games.

use cadical_sys::{CaDiCal, Status};

fn main() -> Result<(), String> {
    let path = std::env::args().nth(1).ok_or("usage: plain-cadical FORMULA.cnf")?;
    let mut solver = CaDiCal::new();
    solver.read_dimacs2(&path, &mut 0, 0)?;
    match solver.solve() {
        Status::SATISFIABLE => println!("s SATISFIABLE"),
        Status::UNSATISFIABLE => println!("s UNSATISFIABLE"),
        Status::UNKNOWN => println!("s UNKNOWN"),
    }
    Ok(())
}
