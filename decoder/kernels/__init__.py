"""The compiled decoder. Kernels allocate nothing: they work in arrays that the caller hands them."""
