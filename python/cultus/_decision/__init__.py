"""From runs to a decision: rankings, hypotheses, rule search and sensitivity."""
