"""From a `Draft` to a `Network`, by the rules that all formats share."""
