"""Print the tables of size and coverage as Markdown."""

import argparse

from . import TABLES, coverage

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(TABLES)}")
    parser.add_argument("--samples", type=int, default=500, help="data sets for each case")
    arguments = parser.parse_args()
    for line in coverage(arguments.names, arguments.samples):
        print(line, flush=True)
