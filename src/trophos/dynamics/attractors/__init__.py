"""Tell fixed points, cycles and chaos apart."""
