"""A `Document` as a Word file, whose styles an agency's template can take over."""
