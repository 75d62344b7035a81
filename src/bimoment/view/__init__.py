"""Pictures, diagrams and the report."""
