"""Recording a user's script, and finding the columns and loads in it."""
