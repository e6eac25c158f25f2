#!/usr/bin/env python3
"""The same command line as `sharpwave`."""

from portal.cli import main

if __name__ == "__main__":
    main()
