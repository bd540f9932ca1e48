"""What a result means: pass, advice, a known fault, a line of a baseline, or a failure."""
