"""Batch conversion: finding the inputs, planning the outputs, converting and saving."""
