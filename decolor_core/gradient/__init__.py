"""The gradient field of a many-channel image, which `retinex`, `poisson` and `fuse` integrate."""
