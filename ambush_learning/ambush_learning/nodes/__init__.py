"""One module an executable: each has a `main`, and setup.py finds it."""
