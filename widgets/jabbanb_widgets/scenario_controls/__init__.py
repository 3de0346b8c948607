"""Controls for every setting of a scenario. Panels share them."""
