"""What lives inside an OpenSees model."""
