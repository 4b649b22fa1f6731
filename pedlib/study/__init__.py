"""What the book's chapters share. It ships with pedlib so that a downloaded chapter runs.

It is not part of the public interface, and needs the `notebooks` extra.
"""
