"""Runs the SyGuS file that is its argument on cvc5's Python module, for systems without the program."""

import importlib
import sys


def main(path: str) -> None:
    # Under `python3 -c` the current folder comes first, and a file there must not stand in for the module.
    sys.path = [folder for folder in sys.path if folder]
    cvc5 = importlib.import_module("cvc5")
    solver = cvc5.Solver(cvc5.TermManager())
    # The module is incremental by default, which the program is not, and which rules out some of its methods.
    for option, value in {"sygus": "true", "incremental": "false"}.items():
        solver.setOption(option, value)
    reader = cvc5.InputParser(solver)
    reader.setFileInput(cvc5.InputLanguage.SYGUS_2_1, path)
    symbols = reader.getSymbolManager()
    while True:
        command = reader.nextCommand()
        if command.isNull():
            return
        sys.stdout.write(command.invoke(solver, symbols))


main(sys.argv[1])
