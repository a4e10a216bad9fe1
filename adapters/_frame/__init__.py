"""Reading a recorded frame, and its three analyses."""
