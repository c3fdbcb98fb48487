"""How fast each region is growing: Epilocal's two methods, the default `recent`, and Rt."""
