"""Local risk: weekly ratios, the small-area model, clusters, and the check on the measures."""
