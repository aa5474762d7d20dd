"""Reliability indices, controllers, observers and closed loops."""
