"""Results as text, HTML, LaTeX, CSV, DataFrames and plots."""
