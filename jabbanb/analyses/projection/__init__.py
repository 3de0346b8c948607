"""The stock's future under management options, and the commissions' matrices."""
