"""What the studies have in common: their arguments, running work to its end, the `Result`, and probes of tails."""
