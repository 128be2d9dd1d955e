#!/usr/bin/env python3
"""Says when a tag enters or leaves a rectangle, from the live map's event stream.

nanoloc serve --sim --web
python3 examples/geofence.py 6 0 12 8
"""

import argparse
import json
import sys
import urllib.request
from collections.abc import Iterable, Iterator
from typing import TypedDict


class Fix(TypedDict):
    """The keys that this program uses. There are all those of `locate --json --detail`."""

    time_s: float
    tag: str
    x: float
    y: float
    sigma_m: float


def fixes(lines: Iterable[bytes]) -> Iterator[Fix]:
    """The fixes of an event stream, without its warnings."""
    for line in lines:
        if line.startswith(b"data:"):
            event = json.loads(line.removeprefix(b"data:"))
            if "tag" in event:
                yield event


def watch(stream: Iterable[Fix], left: float, bottom: float, right: float, top: float) -> None:
    was_inside: dict[str, bool] = {}
    for fix in stream:
        depth = min(fix["x"] - left, right - fix["x"], fix["y"] - bottom, top - fix["y"])
        # A tag within its own error of the edge could be on either side, and would chatter.
        if abs(depth) > fix["sigma_m"] and was_inside.get(fix["tag"]) != (depth > 0):
            was_inside[fix["tag"]] = depth > 0
            side = "inside" if depth > 0 else "outside"
            # The `!a` keeps a name from a file or the air from acting on the terminal.
            print(f"{fix['time_s']:.1f} s: tag {fix['tag']!a} is {side}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Say when a tag enters or leaves a rectangle.")
    for edge in ("left", "bottom", "right", "top"):
        parser.add_argument(edge, type=float, help="in metres")
    parser.add_argument("--url", default="http://127.0.0.1:8080/", help="the map's address")
    args = parser.parse_args()
    try:
        # The server speaks every two seconds, even when it has no fix.
        with urllib.request.urlopen(args.url.rstrip("/") + "/api/events", timeout=30) as events:
            watch(fixes(events), args.left, args.bottom, args.right, args.top)
    except OSError as error:
        sys.exit(f"cannot read {args.url}: {error}; is `nanoloc serve --web` running?")
    except KeyboardInterrupt:
        pass


if __name__ == "__main__":
    main()
