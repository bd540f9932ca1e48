"""What a case is written in: rules, targets and steps, all plain data."""
