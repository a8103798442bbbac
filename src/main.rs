//! The `recurve` command.

#[global_allocator]
static ALLOCATOR: recurve::cli::Allocator = recurve::cli::Allocator;

fn main() {
    recurve::cli::exit(recurve::cli::main())
}
