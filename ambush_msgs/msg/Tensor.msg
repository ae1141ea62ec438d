# An array of any shape, with its last axis varying fastest.
uint32[] shape
float32[] data
