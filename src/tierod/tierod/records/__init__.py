"""The plain values that pass between the parts of the stack."""
