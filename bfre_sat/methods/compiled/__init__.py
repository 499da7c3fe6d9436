"""What the numba kernels are written with: decorators, structs and SIMD vectors."""
