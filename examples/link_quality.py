#!/usr/bin/env python3
"""Sums up each link of a range log with pandas, and prints the table as CSV.

nanoloc locate --sim --duration 60s --log ranges.csv > positions.csv
python3 examples/link_quality.py ranges.csv
"""

import argparse
import sys

import pandas as pd

LINK = ["tag", "anchor"]


def link_quality(log: pd.DataFrame) -> pd.DataFrame:
    """A failed range has a row with no distance, so it counts as an attempt and as nothing else."""
    # From one round to the next a tag hardly moves, so the steps show the noise even on a walk.
    # For normal noise, the median step is 0.954 of its standard deviation.
    steps = log.dropna(subset="distance_m").groupby(LINK)["distance_m"].diff().abs()
    links = log.assign(answered=log["status"] == "ok", noise_m=steps / 0.954).groupby(LINK)
    return links.agg(
        attempts=("status", "size"),
        answered=("answered", "mean"),
        median_m=("distance_m", "median"),
        noise_m=("noise_m", "median"),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Sum up each link of a range log.")
    parser.add_argument("log", help="from `range`, or from --log of `locate` or `serve`")
    # Names such as 007 are no numbers.
    log = pd.read_csv(parser.parse_args().log, dtype={"tag": str, "anchor": str})
    link_quality(log).to_csv(sys.stdout, float_format="%.3f")


if __name__ == "__main__":
    main()
