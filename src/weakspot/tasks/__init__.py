"""The public functions: validate, choose a method, score on fresh worlds, return a result."""
