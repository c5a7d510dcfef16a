"""The master on edge counts and the heuristics that serve every routing problem."""
