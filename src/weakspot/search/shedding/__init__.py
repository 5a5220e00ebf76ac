"""The search for the removal that sheds the most load within capacities."""
