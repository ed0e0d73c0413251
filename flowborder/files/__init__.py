"""Problems from tables and JSON, and results as certificates."""
