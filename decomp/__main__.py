"""`python -m decomp`."""

from decomp.cli.main import console

console()
