"""HMC, warm-up, mode weighing and compilation, for any density."""
