"""Searches over pull control: cards, stocks, containers and policies."""
