"""From a path or a stream to bytes and text, within limits on size."""
