"""Problems in tables: text or sheets become grids of cells, and grids become arguments."""
