"""Currents, the board around a chain, ratings and the budget."""
