"""Running large operations in pieces. `backend` writes the pieces into its graph, and `within` runs them."""
