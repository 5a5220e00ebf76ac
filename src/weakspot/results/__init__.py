"""Frozen results, one module for each public function."""
