"""The parts that several searches share. None of them knows a particular measure's search."""
