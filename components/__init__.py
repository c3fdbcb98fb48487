"""Layouts and figure builders: tables in, figures out, and no I/O."""
