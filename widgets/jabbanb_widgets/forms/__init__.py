"""Descriptions of controls, and the widgets that are made from them."""
