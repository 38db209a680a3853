"""The compiled inner loops: how they are built and imported, and the types that they are written in.

A kernel is a module named `*_kernel.py`, in Cython's pure Python mode. It lives beside the code that calls it.
"""
