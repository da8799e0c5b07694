"""Questions that the papers leave open. They get measurements, and no verdicts."""
