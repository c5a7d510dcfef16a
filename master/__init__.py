"""Master problems, complete models and heuristics, a folder per problem."""
