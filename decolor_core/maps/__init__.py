"""The functions from colour to gray that a `GrayMap` can hold, and the routine that applies them."""
