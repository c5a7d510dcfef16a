"""Reads a mixed-integer linear model from an MPS or LP file."""

from decomp.files.lp import read_lp
from decomp.files.lp_lines import is_lp
from decomp.files.mps import is_mps, read_mps
from decomp.files.source import Source, plain_path
from decomp.matrix_form import MatrixForm


def read_model(source: Source) -> MatrixForm:
    """The content tells the format, or else the file's name. A fault raises `InputError` with its line."""
    if is_lp(source) or (plain_path(source.path).suffix.lower() == ".lp" and not is_mps(source)):
        return read_lp(source)
    return read_mps(source).form
