"""Tests by simulation: of a model, by refitting it, and of harvest rules, in closed loop."""
