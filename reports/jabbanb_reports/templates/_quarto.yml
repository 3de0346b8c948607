# This folder is a Quarto project of its own, so that one above it cannot move its documents.
project:
  post-render: style/after-render.py
filters:
  - at: pre-quarto
    path: style/offline.lua
