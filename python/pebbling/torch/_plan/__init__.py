"""The graph to pebble, its strategy, and the report. Nothing here imports PyTorch."""
