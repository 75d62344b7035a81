"""The verification sheets: for each, its models, its theory and its published results."""
