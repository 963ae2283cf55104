"""`within`: a budget over the operations of a step as they run."""
