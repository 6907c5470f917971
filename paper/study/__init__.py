"""The experiments behind the paper, and the way from their data to its pages."""
