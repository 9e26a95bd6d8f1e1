"""Print the rates of false alarms as a Markdown table."""

import argparse

from . import false_alarms

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--samples", type=int, default=100, help="data sets for each case")
for line in false_alarms(parser.parse_args().samples):
    print(line, flush=True)
