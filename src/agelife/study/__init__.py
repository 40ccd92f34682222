"""What each step of the workflow computes for a whole study: every series and every method, in memory."""
