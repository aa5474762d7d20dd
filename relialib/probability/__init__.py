"""Marginals, joint models and their maps to standard normal space."""
