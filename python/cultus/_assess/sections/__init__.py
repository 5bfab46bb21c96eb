"""The sections of an assessment's report, which `page` puts in order."""
