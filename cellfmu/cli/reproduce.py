"""Simulate the results that Zhao 2018, Liu 2014 and Kamal 2018 state, with their own cells.

Prints each verdict, and writes results.csv and report.html, with the papers' kinds of figure.
"""

import argparse
import importlib

from cellfmu.cli import flags, terminal
from cellfmu.errors import InputError, suggestion

SUMMARY = "simulate the source papers' results, beside what they state"

_PAPERS = {"zhao2018": "zhao", "liu2014": "liu", "kamal2018": "kamal"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("papers", nargs="*", metavar="PAPER", help=f"of {', '.join(_PAPERS)} (default: all)")
    flags.add_output(parser)


def execute(options: argparse.Namespace) -> None:
    from cellfmu.studies.destinations import check_results
    from cellfmu.studies.reproduce.report import FILES, tally, write_report

    names = dict.fromkeys(name.lower() for name in options.papers or _PAPERS)
    for name in names.keys() - _PAPERS.keys():
        raise InputError(f"unknown paper '{name[:80]}'; {suggestion(name, _PAPERS)}")
    check_results(options.output, FILES)

    papers = []
    for name in names:
        terminal.tell(f"Simulating {name}")
        papers.append(importlib.import_module(f"cellfmu.studies.reproduce.{_PAPERS[name]}").simulate())
    written = write_report(papers, options.output)
    for paper in papers:
        terminal.print_figures(paper.name, [(finding.verdict, finding.stated) for finding in paper.findings])
    terminal.print_figures("In all", tally(papers))
    terminal.print_written(*written)
