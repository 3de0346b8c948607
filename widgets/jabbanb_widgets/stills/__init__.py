"""What a saved notebook shows in place of the workbench or a panel."""
