"""Speed control: for an engine, or for pedals."""
