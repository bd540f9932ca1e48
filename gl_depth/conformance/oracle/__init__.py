"""What the specification allows after each step. It never calls GL."""
