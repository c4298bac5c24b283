"""What all of building uses: the `Builder`, the arithmetic of terms, and the limits on size."""
