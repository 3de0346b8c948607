"""The commands that open the workbench and hand out the notebooks."""
