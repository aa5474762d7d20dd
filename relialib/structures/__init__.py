"""Mechanical models of the structures in the book."""
