"""What follows from who eats whom alone."""
