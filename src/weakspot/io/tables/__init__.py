"""Text and sheets to named columns, and what their names, numbers and units mean."""
