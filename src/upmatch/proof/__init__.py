"""The verifier. It imports no solver."""
