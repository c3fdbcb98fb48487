"""Speed against baselines in the same run, and the scores that the docs quote."""
