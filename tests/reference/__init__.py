"""The life-cycle model in plain f64 NumPy, to read beside docs/equations.md."""
