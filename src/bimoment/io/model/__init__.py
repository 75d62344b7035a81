"""The model file: bytes to text, text to tables, and tables to a job. Start at `file`."""
