"""The files that give each format its house style."""
