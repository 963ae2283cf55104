"""`backend` and `partitioner`: a plan for one traced graph, written out as two graphs."""
