"""Planners' tables: sites, vehicles, orders and matrices."""
