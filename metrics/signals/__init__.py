"""What needs attention: a few strict rules over the other methods' results."""
