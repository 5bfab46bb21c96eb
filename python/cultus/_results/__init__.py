"""What a run gives back: its tables, and the files that hold them."""
