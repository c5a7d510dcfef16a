"""Import `read_model` from `decomp.files.model_files`: it uses no solver, and back ends may not import `decomp.files`.

This module goes as soon as nothing imports it.
"""

from decomp.files.model_files import read_model

__all__ = ["read_model"]
