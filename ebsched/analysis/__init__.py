"""Questions asked of plans: comparisons, sweeps, depot load and cost."""
